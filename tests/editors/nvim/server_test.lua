-- The plugin together with the server that $PARAMATA names.

local harness = require('harness')
local test, equal, eventually, go_to = harness.test, harness.equal, harness.eventually, harness.go_to

local example = harness.read('examples/running-example.prism')
local consistency = '▸ PIMC · consistent iff 0.3 <= q & q <= 0.7 | q = 1'

harness.put_server_on_path()

local function open_example()
  harness.open('running-example.prism', example)
end

local function clients()
  return vim.lsp.get_clients({ bufnr = 0, name = 'paramata' })
end

local function attached_client()
  eventually(function()
    return #clients()
  end, 1)
  return clients()[1]
end

---Waits until the one hint that follows some text on its line has the expected label.
local function expect_hint_after(text, expected)
  local line, byte = go_to(text)
  eventually(function()
    local labels = {}
    for _, item in ipairs(vim.lsp.inlay_hint.get({ bufnr = 0 })) do
      local position, label = item.inlay_hint.position, item.inlay_hint.label
      if position.line == line and position.character >= byte + #text then
        labels[#labels + 1] = type(label) == 'string' and label or vim.iter(label):fold('', function(all, part)
          return all .. part.value
        end)
      end
    end
    return labels
  end, { expected })
end

---Waits for a diagnostic on the line of some text.
---@return vim.Diagnostic
local function diagnostic_at(text, code, severity)
  local line = go_to(text)
  local function find()
    return vim.iter(vim.diagnostic.get(0, { lnum = line, severity = severity })):find(function(diagnostic)
      return diagnostic.code == code
    end)
  end
  eventually(function()
    return find() and code or vim.diagnostic.get(0)
  end, code)
  return find()
end

test('Perl and MSBuild files start no server', function()
  harness.open('Chain.pm', 'package Chain;\nmy $type = "dtmc";\n1;\n')
  equal(vim.bo.filetype, 'perl')
  harness.open('Build.props', '<?xml version="1.0"?>\n<Project/>\n')
  equal(vim.bo.filetype, 'xml')
  harness.type('')
  equal(vim.lsp.get_clients({ _uninitialized = true }), {})
end)

test('the model type has the consistency hint', function()
  open_example()
  expect_hint_after('dtmc', consistency)
end)

test('the inconsistent command has a warning', function()
  open_example()
  local warning = diagnostic_at('[] s=4', 'inconsistent-distribution', vim.diagnostic.severity.WARN)
  equal(warning.lnum, (go_to('[] s=4')))
end)

test('a timed model has its hints', function()
  harness.open('timed-example.prism', harness.read('examples/timed-example.prism'))
  expect_hint_after('const int g', 'upper bound')
  expect_hint_after('+ [0,0.3]', '▸ reached iff g >= 2')
end)

test('the hint follows an edit', function()
  open_example()
  expect_hint_after('dtmc', consistency)
  go_to('3,q]')
  harness.type('s4<Esc>')
  expect_hint_after('dtmc', '▸ PIMC · consistent iff 0.4 <= q & q <= 0.6 | q = 1')
end)

for name, line in pairs({
  ['an unknown name is an error'] = 'label "plain" = nope;',
  ['columns are right after non-ASCII text'] = 'label "é😀" = nope;',
}) do
  test(name, function()
    open_example()
    attached_client()
    vim.api.nvim_buf_set_lines(0, -1, -1, true, { line })
    local found = diagnostic_at('nope', 'unknown-name', vim.diagnostic.severity.ERROR)
    equal(vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {}), { 'nope' })
  end)
end

test('a property file is claimed and answered', function()
  local folder = harness.folder({ ['running-example.prism'] = example, ['running-example.props'] = 'E [ F s=3 ]\n' })
  vim.cmd.edit(vim.fs.joinpath(folder, 'running-example.props'))
  equal(attached_client().get_language_id(0, vim.bo.filetype), 'prism-properties')
  expect_hint_after('E [ F s=3 ]', '▸ true iff 0.3 <= q & q <= 0.7')
end)

test('a PRISM .pm file is claimed and answered', function()
  harness.open('chain.pm', example)
  equal(vim.bo.filetype, 'prism')
  expect_hint_after('dtmc', consistency)
end)

test('K shows the declaration of a constant', function()
  open_example()
  attached_client()
  go_to('q,1]')
  harness.type('K')
  eventually(function()
    local window = vim.b.lsp_floating_preview
    local lines = window and vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true) or {}
    return table.concat(lines, '\n'):match('const double q') or lines
  end, 'const double q')
end)

test('go to definition finds a constant', function()
  open_example()
  attached_client()
  go_to('q,1]')
  vim.lsp.buf.definition()
  eventually(vim.api.nvim_get_current_line, 'const double q;')
end)

test('setup changes the limits of a running server, and can leave hints off', function()
  open_example()
  local client = attached_client()
  local sent
  vim.api.nvim_create_autocmd('LspNotify', {
    callback = function(event)
      if event.data.method == 'workspace/didChangeConfiguration' and event.data.client_id == client.id then
        sent = event.data.params.settings
      end
    end,
  })
  require('paramata').setup({ analysis = { timeout = 20 }, inlay_hints = false })
  eventually(function()
    return sent
  end, { paramata = { analysis = { timeout = 20, memory = 1024 } } })

  open_example()
  attached_client()
    equal(vim.lsp.inlay_hint.is_enabled({ bufnr = 0 }), false)
  require('paramata').setup({ inlay_hints = true })
end)

test('renaming, formatting and completion work through the built-in client', function()
  harness.open('tidy.prism', 'dtmc\nmodule m\nx : bool;\n[] x->true;\nendmodule\n')
  local client = attached_client()
  local function line()
    return vim.fn.getline(4)
  end
  vim.bo.expandtab, vim.bo.shiftwidth = true, 2
  vim.lsp.buf.format()
  equal(line(), '  [] x -> true;')
  go_to('x : bool')
  vim.lsp.buf.rename('ready')
  eventually(line, '  [] ready -> true;')
  go_to('ready ->')
  local answer = client:request_sync('textDocument/completion', vim.lsp.util.make_position_params(0, 'utf-16'), 10000)
  equal(answer.result[1].label, 'ready')
  vim.bo.modified = false
end)


local function lens_titles()
  return vim.tbl_map(function(lens)
    return lens.command.title
  end, vim.lsp.codelens.get(0))
end

test('lenses show, and a path fills the location list', function()
  open_example()
  eventually(function()
    return vim.list_contains(lens_titles(), 'Plot')
  end, true)
  go_to('@check E')
  vim.cmd('Paramata path')
  eventually(function()
    return vim.bo.buftype
  end, 'quickfix')
  local steps = vim.fn.getloclist(0)
  equal({ steps[1].text, steps[2].text, steps[2].valid }, { 'start (s=0)', '(s=1)', 1 })
  -- From the list, the command still finds the model.
  vim.fn.setloclist(0, {})
  vim.cmd('Paramata path')
  eventually(function()
    return #vim.fn.getloclist(0)
  end, #steps)
  vim.cmd.lclose()
end)

test('a plot opens in the viewer, and an implementation in a buffer', function()
  open_example()
  expect_hint_after('dtmc', consistency)
  local opened, open = nil, vim.ui.open
  vim.ui.open = function(uri) -- luacheck: ignore 122
    opened = harness.read(vim.uri_to_fname(uri)):sub(1, 4)
    return { wait = function()
      return { code = 0 }
    end }
  end
  vim.cmd('Paramata plot')
  eventually(function()
    return opened
  end, '<svg')
  vim.ui.open = open -- luacheck: ignore 122
  vim.cmd('Paramata implementation')
  eventually(function()
    return vim.fn.getline(1):sub(1, 20)
  end, '// An implementation')
end)

test('an analysis has a status, can be cancelled and offers to run longer', function()
  harness.open('endless.prism', 'dtmc module m x : int; [] true -> 0.5 : (x\'=x+1) + 0.5 : true; endmodule\n')
  eventually(require('paramata').status, 'endless.prism: exploring states')
  vim.cmd('Paramata cancel')
  eventually(require('paramata').status, '')
  eventually(lens_titles, { 'State graph', 'Run longer' })
  vim.cmd('Paramata longer')
  eventually(require('paramata').status, 'endless.prism: exploring states')
  vim.cmd('Paramata cancel')
end)

test('the restart command replaces the server', function()
  open_example()
  local before = attached_client().id
  vim.cmd('Paramata restart')
  eventually(function()
    return #clients() == 1 and clients()[1].id ~= before
  end, true)
end)

test('the health check finds the server, and the help has its tags', function()
  vim.cmd.checkhealth('paramata')
  eventually(function()
    return vim.fn.search('OK .*/paramata is paramata', 'nw') > 0
  end, true)
  vim.cmd.help(':Paramata')
  equal(vim.fs.basename(vim.api.nvim_buf_get_name(0)), 'paramata.txt')
end)
