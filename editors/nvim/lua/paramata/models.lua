-- Which model a shared property file is answered for: the one last in focus, or the one that the user picks.

local report = require('paramata.report')

local M = {}

local switch_command = 'paramata.switchModel'

---@class paramata.Model
---@field name string
---@field uri string

---@class paramata.Choice
---@field uri string The property file.
---@field models? paramata.Model[]
---@field current? string
---@field model? string The model to take. Without it, the server takes the next.

---Tells the server that the user is in a buffer.
---@param client vim.lsp.Client
---@param buffer integer
function M.announce_focus(client, buffer)
  -- Loading a buffer to edit it, as a rename does, enters it in a window that nobody sees.
  if buffer == vim.api.nvim_get_current_buf() and vim.fn.win_gettype() ~= 'autocmd' then
    client:notify('paramata/focus', { uri = vim.uri_from_bufnr(buffer) })
  end
end

---@param client vim.lsp.Client
---@param choice paramata.Choice
local function execute(client, choice)
  client:request('workspace/executeCommand', { command = switch_command, arguments = { choice } }, report)
end

---@param client vim.lsp.Client
---@param choice paramata.Choice The argument of the lens.
function M.pick(client, choice)
  vim.ui.select(choice.models, {
    prompt = 'Answer for the model:',
    kind = 'paramata.model',
    format_item = function(model)
      return model.uri == choice.current and model.name .. ' (current)' or model.name
    end,
  }, function(model)
    if model then
      execute(client, vim.tbl_extend('force', choice, { model = model.uri }))
    end
  end)
end

---Does what the lens of a property file does. Where there is none, the server steps on or says why it cannot.
---@param client vim.lsp.Client
---@param uri string
function M.switch(client, uri)
  client:request('textDocument/codeLens', { textDocument = { uri = uri } }, function(_, lenses)
    local lens = vim.iter(lenses or {}):find(function(it)
      return it.command and it.command.command == switch_command
    end)
    if lens then
      M.pick(client, lens.command.arguments[1])
    else
      execute(client, { uri = uri })
    end
  end)
end

return M
