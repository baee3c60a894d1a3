" Names like `index.js.flow` belong to the Flow type checker for JavaScript.
autocmd BufNewFile,BufRead *.flow if expand('<afile>') !~? '\.[cm]\=jsx\=\.flow$' | setlocal filetype=flowc | endif
