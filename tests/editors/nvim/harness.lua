-- Runs tests inside Neovim. They run in a coroutine and wait by yielding to the main loop, because
-- typed keys and the events that follow them are handled only there.

local M = {}

local patience_ms = 30000
local tests = {}

---@param name string
---@param body fun()
function M.test(name, body)
  tests[#tests + 1] = { name = name, body = body }
end

---Runs the tests that a file declares, and quits.
---@param file string
function M.run(file)
  local function run_all()
    dofile(file)
    local failed = 0
    for _, test in ipairs(tests) do
      local ok, problem = pcall(test.body)
      io.write(ok and 'ok    ' or 'FAIL  ', 'nvim: ', test.name, '\n', ok and '' or tostring(problem) .. '\n')
      io.flush()
      failed = failed + (ok and 0 or 1)
      vim.cmd('silent %bwipeout!')
    end
    io.write(('%d passed, %d failed\n'):format(#tests - failed, failed))
    return failed == 0
  end
  vim.schedule(coroutine.wrap(function()
    local finished, result = pcall(run_all)
    if not finished then
      io.write(tostring(result), '\n')
    end
    vim.cmd((finished and result) and 'qall!' or 'cquit')
  end))
end

function M.equal(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(('expected %s, got %s'):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

local function pause()
  local thread = coroutine.running()
  vim.defer_fn(function()
    assert(coroutine.resume(thread))
  end, 20)
  coroutine.yield()
end

---Waits until `observe` returns the expected value.
---@param observe fun(): any
function M.eventually(observe, expected)
  local deadline = vim.uv.now() + patience_ms
  while not vim.deep_equal(observe(), expected) and vim.uv.now() < deadline do
    pause()
  end
  M.equal(observe(), expected)
end

---Types keys, and waits until they and their events have been handled.
---@param keys string
function M.type(keys)
  vim.g.typed = false
  vim.api.nvim_input(keys .. '<Cmd>let g:typed = v:true<CR>')
  M.eventually(function()
    return vim.g.typed
  end, true)
  pause()
end

---Writes files into a new folder.
---@param files table<string, string> Text by file name.
---@return string folder
function M.folder(files)
  local folder = vim.fn.tempname()
  vim.fn.mkdir(folder)
  for name, text in pairs(files) do
    local file = assert(io.open(vim.fs.joinpath(folder, name), 'wb'))
    file:write(text)
    file:close()
  end
  return folder
end

---The plugin is to find the server that $PARAMATA names with no configuration.
function M.put_server_on_path()
  local programs = M.folder({})
  assert(vim.uv.fs_symlink(vim.env.PARAMATA, vim.fs.joinpath(programs, 'paramata')))
  vim.env.PATH = programs .. ':' .. vim.env.PATH
end

---Opens a file that is alone in a new folder.
---@param name string
---@param text string
function M.open(name, text)
  vim.cmd.edit(vim.fs.joinpath(M.folder({ [name] = text }), name))
end

---@param path string
---@return string
function M.read(path)
  return table.concat(vim.fn.readfile(path), '\n') .. '\n'
end

---Puts the cursor on the first occurrence of some text.
---@param text string
---@return integer line, integer byte Both count from 0.
function M.go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search([[\V\C]] .. text, 'c') > 0, 'the buffer has no ' .. text)
  return vim.fn.line('.') - 1, vim.fn.col('.') - 1
end

return M
