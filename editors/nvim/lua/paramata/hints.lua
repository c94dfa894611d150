-- Keeps the inlay hints on the screen up to date, and colours the answers among them.

local M = {}

---The places and texts of the hints that each buffer was last sent.
---@type table<integer, table>
local received = {}

---Makes Neovim forget which lines it has drawn, and ask for the hints again. Those on the screen stay meanwhile.
---@param buffer integer
local function renew(buffer)
  if vim.api.nvim_buf_is_loaded(buffer) and vim.lsp.inlay_hint.is_enabled({ bufnr = buffer }) then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
end

---Neovim draws a line's hints once for each version of the text. When the server asks for a refresh, it forgets that
---it has at once and not when the new hints come, so any redraw in between leaves the old ones there for good.
---@type lsp.Handler
function M.receive(problem, hints, context)
  if hints then
    local summary = vim.tbl_map(function(hint)
      return { hint.position.line, hint.position.character, hint.label }
    end, hints)
    -- The request that `renew` makes brings the same hints, which ends the round.
    if not vim.deep_equal(summary, received[context.bufnr]) then
      received[context.bufnr] = summary
      renew(context.bufnr)
    end
  end
  return vim.lsp.handlers['textDocument/inlayHint'](problem, hints, context)
end

---The highlight group of an answer, by the mark that it starts with.
local groups = {
  ['✓'] = 'ParamataTrue',
  ['✗'] = 'ParamataFalse',
  ['▸'] = 'ParamataAnswer',
  ['≈'] = 'ParamataPartial',
  ['○'] = 'ParamataUnanswered',
}

---Neovim gives all hints one colour, so this changes the marks that it has just set.
---@param buffer integer
---@param top integer
---@param bottom integer
local function colour(buffer, top, bottom)
  local namespace = vim.api.nvim_get_namespaces()['nvim.lsp.inlayhint']
  if not namespace then
    return
  end
  local marks = vim.api.nvim_buf_get_extmarks(buffer, namespace, { top, 0 }, { bottom, -1 }, { details = true })
  for _, mark in ipairs(marks) do
    local id, line, column, details = unpack(mark)
    local has_changed = false
    for _, chunk in ipairs(details.virt_text or {}) do
      local group = groups[vim.fn.strcharpart(chunk[1], 0, 1)]
      if group and chunk[2] ~= group then
        chunk[2], has_changed = group, true
      end
    end
    if has_changed then
      local options = { id = id, virt_text = details.virt_text, virt_text_pos = details.virt_text_pos, strict = false }
      vim.api.nvim_buf_set_extmark(buffer, namespace, line, column, options)
    end
  end
end

local is_watching = false

---Starts to look after the hints of our buffers. It loads Neovim's LSP code, so it waits for the first of them.
function M.watch()
  if is_watching then
    return
  end
  is_watching = true
  local group = vim.api.nvim_create_augroup('paramata.hints', {})
  -- Neovim refreshes only the buffers that are in a window.
  vim.api.nvim_create_autocmd('BufWinEnter', {
    group = group,
    callback = function(event)
      if received[event.buf] then
        renew(event.buf)
      end
    end,
  })
  vim.api.nvim_create_autocmd('BufUnload', {
    group = group,
    callback = function(event)
      received[event.buf] = nil
    end,
  })
  -- Providers run in the order in which they were set, and loading this module sets Neovim's.
  require('vim.lsp.inlay_hint')
  vim.api.nvim_set_decoration_provider(vim.api.nvim_create_namespace('paramata.hints'), {
    on_win = function(_, _, buffer, top, bottom)
      if received[buffer] then
        colour(buffer, top, bottom)
      end
      return false
    end,
  })
end

return M
