" `:make` puts the mistakes of the current file in the quickfix list.
if exists('current_compiler')
  finish
endif
let current_compiler = 'flowc'

CompilerSet makeprg=flowc\ check\ --message-format\ short\ %:S
CompilerSet errorformat=%f:%l:%c:\ %t%*[a-z]%m
