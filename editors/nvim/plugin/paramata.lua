if vim.g.loaded_paramata then
  return
end
vim.g.loaded_paramata = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('Paramata needs Neovim 0.11 or later.', vim.log.levels.WARN)
  return
end

for name, link in pairs({
  -- Most colour schemes would draw clocks like variables.
  ['@lsp.type.clock'] = 'Special',
  ParamataTrue = 'DiagnosticOk',
  ParamataFalse = 'DiagnosticError',
  ParamataAnswer = 'DiagnosticInfo',
  ParamataPartial = 'DiagnosticWarn',
  ParamataUnanswered = 'DiagnosticHint',
}) do
  vim.api.nvim_set_hl(0, name, { link = link, default = true })
end

local group = vim.api.nvim_create_augroup('paramata', {})
require('paramata.claim').register(group)
require('paramata.server').register(group)
require('paramata.actions').register()
