if exists('b:current_syntax')
  finish
endif

syntax keyword imitatorSection var synt_var automaton template instantiate function fn init
syntax keyword imitatorSection actions synclabs continuous controllable uncontrollable
syntax keyword imitatorType clock parameter constant discrete int rational rat bool void binary
syntax keyword imitatorType array list stack queue action
syntax keyword imitatorKeyword urgent accepting invariant when do stop flow begin end
syntax keyword imitatorKeyword if then else while for from to downto return seq forall
syntax keyword imitatorKeyword loc goto sync nextgroup=imitatorLabel skipwhite
" These are matches and no keywords, as locations often have such names.
syntax match imitatorKeyword /\v<(done|wait)>/
syntax match imitatorLabel /\a\w*/ contained
syntax keyword imitatorBoolean True False
syntax keyword imitatorOperator not and or is in inside
syntax match imitatorOperator /\v:\=|[-+*/<>=!&|']/
syntax match imitatorNumber /\v<0b[01]+|<\d+(\.\d+)?/
syntax match imitatorDirective /\v#(include|synth|witness|exhibit|exemplify)>/
syntax match imitatorString /"[^"]*"/
syntax match imitatorAnnotation /\v\@(const|param|check|expect|model)>/ contained
syntax region imitatorComment start=/(\*/ end=/\*)/ contains=imitatorComment,imitatorAnnotation,@Spell
syntax sync fromstart

highlight default link imitatorSection StorageClass
highlight default link imitatorType Type
highlight default link imitatorKeyword Keyword
highlight default link imitatorLabel Label
highlight default link imitatorBoolean Boolean
highlight default link imitatorOperator Operator
highlight default link imitatorNumber Number
highlight default link imitatorDirective PreProc
highlight default link imitatorString String
highlight default link imitatorAnnotation SpecialComment
highlight default link imitatorComment Comment

let b:current_syntax = 'imitator'
