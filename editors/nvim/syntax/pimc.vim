if exists('b:current_syntax')
  finish
endif

syntax match pimcParameter /\v<\h\w*/
syntax match pimcOperator /\v-\>|[-+*/|;]/
syntax match pimcNumber /\v<\d+(\.\d+)?([eE][+-]?\d+)?>/
syntax match pimcSection /\v^\s*(Type|Nodes|Parameters|Labels|Edges)\s*:/
syntax match pimcLabel /\v(^\s*\d+\s*:)@<=.+/
syntax match pimcComment /^\s*#.*/ contains=pimcAnnotation,@Spell
syntax match pimcAnnotation /\v(#\s*)@<=\@(const|param|check|expect|model)>/ contained

highlight default link pimcParameter Identifier
highlight default link pimcOperator Operator
highlight default link pimcNumber Number
highlight default link pimcSection Keyword
highlight default link pimcLabel String
highlight default link pimcComment Comment
highlight default link pimcAnnotation SpecialComment

let b:current_syntax = 'pimc'
