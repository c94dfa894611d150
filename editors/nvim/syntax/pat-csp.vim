if exists('b:current_syntax')
  finish
endif

syntax keyword patDeclaration var hvar channel enum
syntax keyword patControl if ifa ifb else while case pcase default atomic interrupt assert call new
syntax keyword patConstant Skip Stop tau true false
syntax keyword patOperator xor
syntax keyword patQuestion contained reaches reachesall avoiding with tiles deadlockfree refines deterministic
syntax keyword patQuestion contained nonterminating divergencefree timeddivergencefree
syntax match patOperator /\v-\>\>?|\[\*?\]|\.\.|[-+*/%^=<>!&|?@\\]/
syntax match patNumber /\v<\d+>/
syntax match patProcess /\v^\h\w*\ze\s*\=\=@!|<\h\w*\ze\(/
" These words are plain names anywhere else.
syntax match patDeclaration /\v<parameter\ze\s+\h/
syntax match patTimed /\v<(Wait|timeout|within|deadline|waituntil)\ze\s*\[[^]*]/
syntax match patDirective /\v#\s*(define|include|import|alphabet|assume)>/
syntax match patString /"[^"]*"/
syntax match patComment +//.*+ contains=patAnnotation,@Spell
syntax region patComment start=+/\*+ end=+\*/+ contains=@Spell
syntax match patAnnotation +\v(//\s*)@<=\@(const|param|expect)>+ contained
syntax region patAssertion matchgroup=patDirective start=/\v#\s*(assert|synthesize)>/ matchgroup=NONE end=/;\|\ze#/
      \ contains=patQuestion,patOperator,patNumber,patProcess,patString,patComment,patConstant
syntax sync minlines=200

highlight default link patDeclaration StorageClass
highlight default link patControl Keyword
highlight default link patTimed Keyword
highlight default link patQuestion Keyword
highlight default link patConstant Constant
highlight default link patOperator Operator
highlight default link patNumber Number
highlight default link patProcess Function
highlight default link patDirective PreProc
highlight default link patString String
highlight default link patComment Comment
highlight default link patAnnotation SpecialComment

let b:current_syntax = 'pat-csp'
