-- What the plugin and the server that $PARAMATA names put on Neovim's real screen.

local harness, screen = require('harness'), require('screen')
local test, eventually = harness.test, harness.eventually

harness.put_server_on_path()

---A new folder with copies of some of our models.
local function models(...)
  local files = {}
  for _, name in ipairs({ ... }) do
    files[name] = harness.read('tests/editors/models/' .. name)
  end
  return harness.folder(files)
end

local function dice()
  return models('die2.pm', 'die4.pm', 'die8.pm', 'die.pctl')
end

local robot_answers = {
  'Pmax=? [ F "goal1" ] ▸ = 0.5',
  'U "goal1" ] ▸ = 0.1',
  'Rmin=? [ F "goal2" ] ▸ = 1.2666',
  'Rmax=? [ F "goal2" ] ▸ = Infinity',
  'P<=0.3 [ F "goal1" ] ✗ false',
  '6 states State graph',
}

test('answers and lenses reach the screen without an edit, on twenty fresh opens in a row', function()
  local folder = models('robot.nm')
  for _ = 1, 20 do
    screen.with(folder, { 'robot.nm' }, function()
      screen.expect(robot_answers, { 'checking' })
    end)
  end
end)

test('they come back after a reload and a restart, and Neovim can turn the hints off and on', function()
  screen.with(models('robot.nm'), { 'robot.nm' }, function()
    screen.expect(robot_answers)
    for _, command in ipairs({ 'edit', 'Paramata restart' }) do
      screen.type((':%s\r:echo "after" "%s"\r'):format(command, command))
      screen.expect({ 'after ' .. command, unpack(robot_answers) }, { 'checking' })
    end
    screen.type(':lua vim.lsp.inlay_hint.enable(false)\r')
    screen.expect({}, { '▸' })
    screen.type(':lua vim.lsp.inlay_hint.enable(true)\r')
    screen.expect(robot_answers)
  end)
end)

test('true, false and other answers have the colours of their groups', function()
  local folder = models('die2.pm')
  vim.fn.writefile({ 'P>0.1 [ F s=1 ]', 'P>0.9 [ F s=1 ]', 'P=? [ F s=1 ]' }, vim.fs.joinpath(folder, 'die2.pctl'))
  screen.with(folder, { 'die2.pctl' }, function()
    screen.type(':set notermguicolors\r')
    for group, colour in pairs({ True = 101, False = 102, Answer = 103 }) do
      screen.type((':highlight Paramata%s ctermfg=%d\r'):format(group, colour))
    end
    eventually(function()
      local text = screen.coloured()
      return { text:match('(%d+)m✓'), text:match('(%d+)m✗'), (text:match('(%d+)m▸')) }
    end, { '101', '102', '103' })
  end)
end)

test('an edit of the model shows in the window of its properties, and the old answer goes by itself', function()
  screen.with(models('die2.pm', 'die.pctl'), { '-o', 'die2.pm', 'die.pctl' }, function()
    screen.expect({ '▸ = 0.5' })
    screen.type(':4s/0.5\\(.*\\)0.5/0.2\\10.8\r')
    screen.expect({ '▸ = 0.2 (was 0.5)' })
    screen.expect({ '▸ = 0.2' }, { '(was' })
  end)
end)

test('a hidden property file is up to date when it is shown again', function()
  screen.with(models('die2.pm', 'die.pctl'), { 'die.pctl' }, function()
    screen.expect({ '▸ = 0.5' })
    screen.type(':edit die2.pm\r')
    screen.expect({ '3 states' })
    screen.type(":4s/->.*/-> (s'=1);\r")
    screen.expect({ '2 states' })
    -- The last refresh must be over by the time the file is shown.
    screen.expect({}, { '(was' })
    screen.type(':buffer die.pctl\r')
    screen.expect({ 'F s=1 ] ▸ = 1' })
  end)
end)

test('a shared property file follows the model in focus', function()
  screen.with(dice(), { '-o', 'die8.pm', 'die4.pm', 'die.pctl' }, function()
    screen.expect({ '= 0.125 · die8.pm', 'Model: die8.pm (3 of 3)' })
    screen.type(':wincmd j\r')
    screen.expect({ '= 0.25 · die4.pm', 'Model: die4.pm (2 of 3)' })
    screen.type(':wincmd t\r')
    screen.expect({ '= 0.125 · die8.pm' })
  end)
end)

test('the command and the lens offer the models of a shared file', function()
  screen.with(dice(), { 'die.pctl' }, function()
    screen.expect({ '= 0.5 · die2.pm', 'Model: die2.pm' })
    screen.type(':Paramata model\r')
    screen.expect({ '1: die2.pm (current)', '3: die8.pm', 'Type number' })
    screen.type('3\r')
    screen.expect({ '= 0.125 · die8.pm', 'Model: die8.pm' })

    local run_lens = ':lua vim.lsp.codelens.run()\r'
    screen.type(run_lens)
    screen.expect({ '3: die8.pm (current)', 'Type number' })
    screen.type('q')
    screen.expect({ 'Model: die8.pm' }, { 'Type number' })
    screen.type(run_lens)
    screen.expect({ 'Type number' })
    screen.type('2\r')
    screen.expect({ '= 0.25 · die4.pm', 'Model: die4.pm' })
  end)
end)

test('without lenses the command steps to the next model, and in a model it says why it cannot', function()
  screen.with(dice(), { 'die.pctl' }, function()
    screen.expect({ 'Model: die2.pm' })
    screen.type(":lua require('paramata').setup({ lenses = { enabled = false } })\r")
    screen.expect({ '= 0.5 · die2.pm' }, { 'Model:' })
    screen.type(':Paramata model\r')
    screen.expect({ '= 0.25 · die4.pm' })
    screen.type(':edit die2.pm\r')
    screen.expect({ '3 states' })
    screen.type(':Paramata model\r')
    screen.expect({ 'Paramata: ' })
  end)
end)

test('a lens gives the missing constants values', function()
  screen.with(models('counter.prism'), { 'counter.prism' }, function()
    screen.expect({ '○ needs N, MAX', 'Give N, MAX values' })
    local line = vim.iter(ipairs(vim.split(screen.text(), '\n'))):find(function(_, text)
      return text:find('Give N', 1, true)
    end)
    screen.type((':%d\r:lua vim.lsp.codelens.run()\r'):format(line))
    screen.expect({ '// @const N = ', 'x=N ] ▸ = 1' }, { 'Give N' })
  end)
end)

---Takes the code action whose title starts with some text, at a line and column.
local function take_action(line, column, title)
  screen.type((':call cursor(%d, %d)\rgra'):format(line, column))
  screen.expect({ ': ' .. title, 'Type number' })
  screen.type(screen.text():match('(%d+): ' .. vim.pesc(title)) .. '\r')
end

test('a code action keeps the values out of the model, and another writes the expectation', function()
  local folder = models('counter.prism')
  screen.with(folder, { 'counter.prism' }, function()
    screen.expect({ '○ needs N, MAX' })
    take_action(2, 11, 'Keep ')
    screen.expect({ 'x=N ] ▸ = 1' }, { '@const' })
    assert(harness.read(vim.fs.joinpath(folder, 'paramata.json')):find('MAX'))
    take_action(10, 12, 'Expect 1')
    screen.expect({ '// @expect 1', 'x=N ] ▸ = 1' })
  end)
end)

test('a code action names the model of a property file that has none', function()
  local folder = models('die2.pm', 'die4.pm')
  vim.fn.writefile({ 'P=? [ F s=1 & late ]' }, vim.fs.joinpath(folder, 'stray.pctl'))
  screen.with(folder, { 'stray.pctl' }, function()
    screen.expect({ '○ ' })
    take_action(1, 1, 'Use the model die4.pm')
    screen.expect({ '// @model die4.pm' })
  end)
end)
