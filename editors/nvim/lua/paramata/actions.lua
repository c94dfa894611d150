-- The command :Paramata, and what the code lenses do.

local report = require('paramata.report')

local M = {}

---@alias paramata.Kind 'graph'|'plot'|'path'|'implementation'|'longer'

---@class paramata.Target
---@field uri string
---@field kind paramata.Kind
---@field id? integer
---@field index? integer
---@field position? lsp.Position

---Puts a path in the location list, where each step leads to its command.
---@param client vim.lsp.Client
---@param target paramata.Target
local function show_path(client, target)
  local window = vim.api.nvim_get_current_win()
  client:request('paramata/picture', target, function(problem, picture)
    if not report(problem) or not vim.api.nvim_win_is_valid(window) then
      return
    end
    local items = {}
    for index, step in ipairs(picture.steps) do
      local link = picture.links[index]
      local place = type(link) == 'table' and vim.lsp.util.locations_to_items({ link }, client.offset_encoding)[1] or {}
      items[index] = { filename = place.filename, lnum = place.lnum, col = place.col, text = step }
    end
    vim.fn.setloclist(window, {}, ' ', { title = picture.title, items = items })
    vim.api.nvim_set_current_win(window)
    vim.cmd.lopen()
  end)
end

---@param client vim.lsp.Client
---@param target paramata.Target
function M.perform(client, target)
  if target.kind == 'path' then
    show_path(client, target)
  else
    local command = target.kind == 'longer' and 'paramata.runLonger' or 'paramata.show'
    client:request('workspace/executeCommand', { command = command, arguments = { target } }, report)
  end
end

local names = { 'cancel', 'graph', 'implementation', 'longer', 'model', 'path', 'plot', 'restart' }

---@param name string
local function run(name)
  -- In the location list, as after a path, the window that it belongs to is meant.
  local owner = vim.fn.getloclist(0, { filewinid = 0 }).filewinid
  if owner and owner ~= 0 then
    vim.api.nvim_set_current_win(owner)
  end
  local client = vim.lsp.get_clients({ bufnr = 0, name = 'paramata' })[1]
  if not vim.list_contains(names, name) then
    vim.notify(('Paramata: expected one of %s.'):format(table.concat(names, ', ')), vim.log.levels.ERROR)
  elseif name == 'restart' then
    require('paramata.server').restart()
  elseif not client then
    vim.notify('Paramata: the server is not attached to this buffer; see :checkhealth paramata.', vim.log.levels.WARN)
  elseif name == 'cancel' then
    client:request('workspace/executeCommand', { command = 'paramata.cancel' }, report)
  elseif name == 'model' then
    require('paramata.models').switch(client, vim.uri_from_bufnr(0))
  else
    local at = vim.lsp.util.make_position_params(0, client.offset_encoding)
    M.perform(client, { uri = at.textDocument.uri, kind = name, position = at.position })
  end
end

function M.register()
  vim.api.nvim_create_user_command('Paramata', function(call)
    run(call.args)
  end, {
    nargs = 1,
    desc = 'Show a picture of a model, or steer its analysis',
    complete = function(lead)
      return vim.tbl_filter(function(name)
        return vim.startswith(name, lead)
      end, names)
    end,
  })
end

return M
