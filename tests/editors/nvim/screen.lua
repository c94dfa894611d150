-- A second Neovim in a terminal, to read what a user sees. Neovim's API can hold hints that it never draws.

local harness = require('harness')

local M = {}

local socket = vim.fn.tempname()

local function tmux(...)
  return vim.system({ 'tmux', '-u', '-f', '/dev/null', '-S', socket, ... }, { text = true }):wait()
end

local function must(result)
  assert(result.code == 0, result.stderr)
  return result.stdout
end

---Runs `body` while a fresh Neovim, started with some arguments in a folder, is on the screen.
function M.with(folder, arguments, body)
  -- A server that is on its way out would refuse the session.
  socket = vim.fn.tempname()
  local neovim = { vim.v.progpath, '-n', '-i', 'NONE', '-u', 'tests/editors/nvim/init.lua' }
  vim.list_extend(neovim, { '--cmd', 'autocmd VimEnter * cd ' .. vim.fn.fnameescape(folder) })
  for _, argument in ipairs(arguments) do
    neovim[#neovim + 1] = vim.startswith(argument, '-') and argument or vim.fs.joinpath(folder, argument)
  end
  must(tmux('new-session', '-d', '-x', '160', '-y', '60', '-e', 'LC_ALL=C.UTF-8', unpack(neovim)))
  local ok, problem = pcall(body)
  tmux('kill-server')
  assert(ok, problem)
end

---Types text as it stands: `\r` is Enter and `\27` is Escape.
function M.type(text)
  must(tmux('send-keys', '-l', text))
end

function M.text()
  return must(tmux('capture-pane', '-p'))
end

---The screen with the escape sequences of its colours.
function M.coloured()
  return must(tmux('capture-pane', '-p', '-e'))
end

---Waits until all of some texts are on the screen at once, and none of some others.
function M.expect(present, absent)
  harness.eventually(function()
    local text = M.text()
    local function is_shown(piece)
      return text:find(piece, 1, true) ~= nil
    end
    local missing = vim.iter(present):find(function(piece)
      return not is_shown(piece)
    end)
    local extra = vim.iter(absent or {}):find(is_shown)
    local lines = vim.split(vim.trim((text:gsub('\n~ *%f[\n]', ''))), '\n')
    return (missing or extra) and { missing = missing, extra = extra, screen = lines } or 'shown'
  end, 'shown')
end

return M
