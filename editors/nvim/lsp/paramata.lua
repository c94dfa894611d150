---A command of a lens that we carry out ourselves.
---@param act fun(client: vim.lsp.Client, argument: table)
---@return fun(command: lsp.Command, context: table)
local function own_command(act)
  return function(command, context)
    -- Neovim wipes a line's lenses when it runs one, and brings them back only after a command of the server.
    require('paramata.server').refresh_lenses(context.client_id)
    act(assert(vim.lsp.get_client_by_id(context.client_id)), command.arguments[1])
  end
end

---@type vim.lsp.Config
return {
  cmd = { 'paramata', 'lsp' },
  filetypes = require('paramata.languages').filetypes(),
  root_markers = { '.git' },
  settings = { paramata = { analysis = { timeout = 10, memory = 1024 } } },
  capabilities = {
    workspace = { codeLens = { refreshSupport = true } },
    experimental = { paramataStatus = true },
  },
  handlers = {
    ['paramata/status'] = function(_, status)
      require('paramata.server').note_activity(status.activity)
    end,
    ['textDocument/inlayHint'] = require('paramata.hints').receive,
    ['workspace/codeLens/refresh'] = function(_, _, context)
      require('paramata.server').refresh_lenses(context.client_id)
      return vim.NIL
    end,
  },
  commands = {
    ['paramata.show'] = own_command(require('paramata.actions').perform),
    ['paramata.switchModel'] = own_command(require('paramata.models').pick),
  },
  -- Neovim sends settings only after initialisation; the server wants them from the start.
  before_init = function(params, config)
    params.initializationOptions = config.settings.paramata
  end,
}
