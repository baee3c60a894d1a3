-- Neovim 0.11 and later read this on `vim.lsp.enable('flowc')`. A flow is one file, so there is no project root.
---@type vim.lsp.Config
return {
  cmd = { 'flowc', 'lsp' },
  filetypes = { 'flowc' },
}
