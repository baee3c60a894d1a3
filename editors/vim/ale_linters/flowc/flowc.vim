" Vim has no language client of its own. The ALE plugin finds this file, and starts the server.
call ale#Set('flowc_executable', 'flowc')

call ale#linter#Define('flowc', {
      \ 'name': 'flowc',
      \ 'lsp': 'stdio',
      \ 'executable': {buffer -> ale#Var(buffer, 'flowc_executable')},
      \ 'command': '%e lsp',
      \ 'project_root': {buffer -> expand('#' . buffer . ':p:h')},
      \ })
