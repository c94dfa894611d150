-- What the plugin does without a server.

local harness = require('harness')
local test, equal, open = harness.test, harness.equal, harness.open

local notifications = {}
vim.notify = function(message)
  notifications[#notifications + 1] = message
end
require('paramata').setup({ server = { path = vim.fn.tempname() } })

test('a missing server is reported once, with the way to install it', function()
  open('a.prism', 'dtmc\n')
  open('b.prism', 'dtmc\n')
  harness.type('')
  equal(#notifications, 1)
  assert(notifications[1]:find('cargo install --locked --path server', 1, true), notifications[1])
end)

local our_filetypes = require('paramata.languages').filetypes()
for _, case in ipairs(vim.json.decode(harness.read('tests/editors/detection.json'))) do
  test('detection: ' .. case.name, function()
    open(case.file, case.text)
    equal(vim.list_contains(our_filetypes, vim.bo.filetype) and vim.bo.filetype or vim.NIL, case.language)
  end)
end

test('files that are not ours keep their usual type', function()
  open('A.pm', 'package A;\n')
  equal(vim.bo.filetype, 'perl')
  open('a.csl', '<?xml version="1.0"?>\n<style/>\n')
  equal(vim.bo.filetype, 'xml')
  open('a.csp', 'channel a\nP = a -> SKIP;\n')
  equal(vim.bo.filetype, 'csp')
end)

test('an empty file is claimed once typing makes it clear', function()
  open('new.pm', '')
  harness.type('idtm')
  equal(vim.bo.filetype, 'perl')
  harness.type('c<Esc>')
  equal(vim.bo.filetype, 'prism')
  open('new.props', '')
  harness.type('iP=? [<Esc>')
  equal(vim.bo.filetype, 'prism-properties')
end)

test('a file type that the user chose is kept', function()
  for _, case in ipairs({ { text = 'dtmc\n', chosen = 'perl' }, { text = '', chosen = 'text' } }) do
    open('a.pm', case.text)
    vim.bo.filetype = case.chosen
    harness.type('ccmdp<Esc>')
    equal(vim.bo.filetype, case.chosen)
  end
end)

test('gcc comments a line out', function()
  for extension, leader in pairs({ prism = '//', pctl = '//', rts = '//', ptgts = '//', pimc = '#' }) do
    open('a.' .. extension, 'x\n')
    harness.type('gcc')
    equal(vim.api.nvim_get_current_line(), leader .. ' x')
  end
end)

---@param groups table<string, string> The highlight group at the start of each piece of text.
local function check_syntax(file, text, groups)
  open(file, text)
  for piece, group in pairs(groups) do
    local line, byte = harness.go_to(piece)
    equal({ piece, vim.fn.synIDattr(vim.fn.synID(line + 1, byte + 1, 1), 'name') }, { piece, group })
  end
end

test('models are highlighted', function()
  check_syntax('a.prism', "dtmc // module\ns : [0..4];\n[go] true -> 0.5 : (s'=1);\n// @const N = 2\n", {
    dtmc = 'prismModelType',
    module = 'prismComment',
    ['.4'] = 'prismOperator',
    ['0.5'] = 'prismNumber',
    go = 'prismAction',
    ["s'"] = 'prismUpdated',
    ['@const'] = 'prismAnnotation',
  })
end)

test('properties are highlighted', function()
  check_syntax('a.pctl', 'Pmax=? [ Fast U "a//b" ]\n', {
    Pmax = 'prismPropertyOperator',
    Fast = '',
    U = 'prismPropertyOperator',
    ['//b'] = 'prismString',
  })
end)

test('processes are highlighted', function()
  local text = 'var timeout; /* if */\nDoor = with -> Wait[2]; Skip;\n#assert Door reaches open; // @const d = 1\n'
  for _, file in ipairs({ 'a.csp', 'a.rts' }) do
    check_syntax(file, text, {
      var = 'patDeclaration',
      timeout = '',
      ['if'] = 'patComment',
      Door = 'patProcess',
      with = '',
      Wait = 'patTimed',
      Skip = 'patConstant',
      ['#assert'] = 'patDirective',
      reaches = 'patQuestion',
      ['@const'] = 'patAnnotation',
    })
  end
end)

test('graph rules are highlighted', function()
  local text = 'rule send {\n  match a : Agent, a -next-> a;\n  where exists { b : Bin where b.count > 0.5 };\n}\n'
  check_syntax('a.ptgts', text .. 'check Pmax=? [ F "done" ]; // @const low = 1\n', {
    rule = 'ptgtsKeyword',
    Agent = '',
    ['-next->'] = 'ptgtsEdge',
    exists = 'ptgtsSearch',
    count = 'ptgtsAttribute',
    ['0.5'] = 'prismNumber',
    Pmax = 'prismPropertyOperator',
    ['@const'] = 'prismAnnotation',
  })
end)

test('IMITATOR files are highlighted, and commented with brackets', function()
  local model = '(* a (* nested *) while *)\nvar x : clock;\nautomaton A\nloc done: invariant x <= 2.5\n'
  check_syntax('a.imi', model .. '(* @const p = 1 *)\n#include "b.imi";\n', {
    ['while'] = 'imitatorComment',
    clock = 'imitatorType',
    automaton = 'imitatorSection',
    done = 'imitatorLabel',
    invariant = 'imitatorKeyword',
    ['2.5'] = 'imitatorNumber',
    ['@const'] = 'imitatorAnnotation',
    ['#include'] = 'imitatorDirective',
  })
  check_syntax('a.imiprop', 'property := #synth AGnot(accepting);\n', {
    ['#synth'] = 'imitatorDirective',
    AGnot = 'imitatorAlgorithm',
    accepting = 'imitatorKeyword',
  })
  open('b.imi', 'x\n')
  harness.type('gcc')
  equal(vim.api.nvim_get_current_line(), '(* x *)')
end)

test('an expectation is highlighted in each language', function()
  check_syntax('a.pctl', '// @expect 0.5\n', { ['@expect'] = 'prismAnnotation' })
  check_syntax('a.rts', '// @expect true\n', { ['@expect'] = 'patAnnotation' })
  check_syntax('a.imiprop', '(* @expect p > 1 *)\n', { ['@expect'] = 'imitatorAnnotation' })
  check_syntax('a.pimc', '# @expect true\n', { ['@expect'] = 'pimcAnnotation' })
end)

test('PIMC files are highlighted', function()
  check_syntax('a.pimc', '# @param\nLabels:\n1 : goal\nEdges:\n0->1 | 0.5 ; q\n', {
    ['#'] = 'pimcComment',
    ['@param'] = 'pimcAnnotation',
    Edges = 'pimcSection',
    goal = 'pimcLabel',
    ['0.5'] = 'pimcNumber',
    q = 'pimcParameter',
  })
end)
