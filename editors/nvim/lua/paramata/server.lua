-- Starts and configures the language server that lsp/paramata.lua describes.

local languages = require('paramata.languages')

local M = {}

local name = 'paramata'

M.inlay_hints = true
---What the engine is doing, if anything.
M.activity = ''

-- Neovim only writes to its log when a server is missing.
local function report_missing_server()
  local command = vim.lsp.config[name].cmd
  if type(command) ~= 'table' or vim.fn.executable(command[1]) == 1 then
    return
  end
  local message = 'Paramata could not start: "%s" was not found. '
    .. 'Install it with "cargo install --locked --path server" in a checkout of Paramata, '
    .. "or name it with require('paramata').setup({ server = { path = ... } })."
  vim.notify_once(message:format(command[1]), vim.log.levels.WARN)
end

---@param group integer An autocommand group.
function M.register(group)
  vim.api.nvim_create_autocmd('FileType', {
    group = group,
    pattern = languages.filetypes(),
    -- Deferred, as a plugin manager may call `setup` after this event.
    callback = vim.schedule_wrap(report_missing_server),
  })
  vim.api.nvim_create_autocmd('LspAttach', {
    group = group,
    callback = function(event)
      local client = vim.lsp.get_client_by_id(event.data.client_id)
      if not client or client.name ~= name then
        return
      end
      require('paramata.models').announce_focus(client, event.buf)
      require('paramata.hints').watch()
      if M.inlay_hints then
        vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
      end
      M.refresh_lenses(client.id)
    end,
  })
  vim.api.nvim_create_autocmd('BufEnter', {
    group = group,
    callback = function(event)
      for _, client in ipairs(vim.lsp.get_clients({ bufnr = event.buf, name = name })) do
        require('paramata.models').announce_focus(client, event.buf)
      end
    end,
  })
  vim.api.nvim_create_autocmd({ 'TextChanged', 'InsertLeave' }, {
    group = group,
    callback = function(event)
      for _, client in ipairs(vim.lsp.get_clients({ bufnr = event.buf, name = name })) do
        M.refresh_lenses(client.id)
      end
    end,
  })
  vim.lsp.enable(name)
end

---Neovim 0.11 asks for code lenses only when it is told to.
---@param client_id integer
function M.refresh_lenses(client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    client:request('textDocument/codeLens', { textDocument = { uri = vim.uri_from_bufnr(buffer) } }, function(_, lenses)
      if lenses and vim.api.nvim_buf_is_loaded(buffer) then
        vim.lsp.codelens.save(lenses, buffer, client_id)
        vim.lsp.codelens.display(lenses, buffer, client_id)
      end
    end, buffer)
  end
end

---@param activity? string
function M.note_activity(activity)
  M.activity = type(activity) == 'string' and activity or ''
  vim.cmd.redrawstatus()
end

function M.restart()
  for _, client in ipairs(vim.lsp.get_clients({ name = name })) do
    client:stop(true)
  end
  vim.wait(2000, function()
    return #vim.lsp.get_clients({ name = name }) == 0
  end)
  M.activity = ''
  vim.lsp.enable(name)
end

---Sets the program for servers that start from now on.
---@param path string
function M.set_path(path)
  vim.lsp.config(name, { cmd = { vim.fs.normalize(path), 'lsp' } })
  -- Enabling again starts the server for buffers that are already open.
  vim.lsp.enable(name)
end

---Changes the settings that are given, in running servers too.
---@param settings table
function M.configure(settings)
  vim.lsp.config(name, { settings = { paramata = settings } })
  for _, client in ipairs(vim.lsp.get_clients({ name = name })) do
    client.settings = vim.lsp.config[name].settings
    client:notify('workspace/didChangeConfiguration', { settings = client.settings })
  end
end

return M
