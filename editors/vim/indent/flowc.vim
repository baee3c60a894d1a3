" Indents as `flowc fmt` does. It reads the text and not the syntax groups, so it works under tree-sitter too.
if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal indentexpr=FlowcIndent(v:lnum)
" The last space keeps a name like `beforehand` from being taken for the keyword while it is typed.
let &l:indentkeys = '0},0],!^F,o,O,0=~before '
let b:undo_indent = 'setlocal indentexpr< indentkeys<'

if exists('*FlowcIndent')
  finish
endif

" A line without its comment, and with each quoted name as one letter.
function! s:Code(line) abort
  return trim(substitute(getline(a:line), '"\%(\\.\|[^"\\]\)*"\=\|\%(//\|#\).*', '\=submatch(0)[0] ==# "\"" ? "q" : ""', 'g'))
endfunction

function! s:CodeAbove(line) abort
  let above = prevnonblank(a:line - 1)
  while above > 0 && s:Code(above) ==# ''
    let above = prevnonblank(above - 1)
  endwhile
  return above
endfunction

" Whether the line goes on with a statement. In a list or a body, a comma only parts the items.
function! s:IsWrapped(line) abort
  let above = s:CodeAbove(a:line)
  if s:Code(a:line) =~? '^before\%(\s\|$\)' || s:Code(above) =~? '\%(^\|\s\)\%(before\|from\)$'
    return 1
  endif
  let wrapped = 0
  while s:Code(above) =~# '^[^[:=]*,$'
    let [wrapped, above] = [1, s:CodeAbove(above)]
  endwhile
  return wrapped && s:Code(above) !~# '\[[^]]*$'
endfunction

function! FlowcIndent(line) abort
  let above = s:CodeAbove(a:line)
  if above == 0
    return 0
  endif
  " A closing bracket that starts its line has had its effect on that line.
  let code = substitute(s:Code(above), '^[]}]', '', '')
  let levels = count(code, '{') + count(code, '[') - count(code, '}') - count(code, ']') - s:IsWrapped(above)
  let levels += s:Code(a:line) =~# '^[]}]' ? -1 : s:IsWrapped(a:line)
  return max([0, indent(above) + levels * shiftwidth()])
endfunction
