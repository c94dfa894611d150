if exists('b:current_syntax')
  finish
endif

syntax keyword prismModelType dtmc ctmc mdp pta pomdp popta probabilistic nondeterministic stochastic
syntax keyword prismBlock module endmodule rewards endrewards init endinit invariant endinvariant
syntax keyword prismBlock system endsystem observables endobservables
syntax keyword prismDeclaration const formula label global observable rate prob
syntax keyword prismType int double bool clock
syntax keyword prismBoolean true false
syntax keyword prismFunction min max floor ceil round pow mod log func filter multi
" Models reserve these letters too, so one syntax serves models and properties.
syntax match prismPropertyOperator /\v<([PR](min|max){0,2}|[SEAXFGUWCI])>/
syntax match prismOperator /\v-\>|\.\.|[-+*/^=<>!&|?:]/
syntax match prismNumber /\v(<\d+(\.\d+)?|\.@1<!\.\d+)([eE][+-]?\d+)?>/
syntax match prismUpdated /\v<\h\w*'/
syntax match prismAction /\v(^\s*\[\s*)@<=\h\w*\ze\s*\]/
syntax match prismString /"[^"]*"/
syntax match prismComment +//.*+ contains=prismAnnotation,@Spell
syntax match prismAnnotation +\v(//\s*)@<=\@(const|param|check|synthesize|expect|model)>+ contained

highlight default link prismModelType Keyword
highlight default link prismBlock Keyword
highlight default link prismDeclaration StorageClass
highlight default link prismType Type
highlight default link prismBoolean Boolean
highlight default link prismFunction Function
highlight default link prismPropertyOperator Keyword
highlight default link prismOperator Operator
highlight default link prismNumber Number
highlight default link prismUpdated Identifier
highlight default link prismAction Function
highlight default link prismString String
highlight default link prismComment Comment
highlight default link prismAnnotation SpecialComment

let b:current_syntax = 'prism'
