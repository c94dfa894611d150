-- Recognises our files among those whose extension other languages use too.
--
-- For PRISM, only the way the first statement begins counts. No Perl module or XML document begins like a
-- PRISM file, whatever it mentions later. The VS Code extension has the same rule in detection.ts,
-- and tests/editors/detection.json holds both to it.

local M = {}

-- Detection runs at each keystroke in other people's files, so it reads only this much.
M.lines_examined = 1000
local characters_examined = 65536

-- These are very magic Vim patterns. They see code on one line, with `\r` for each line break,
-- without comments, and with `""` for every string.

local shared_declarations = {
  [[^const[ \r]+(int|double|bool)[ \r]+\w]],
  [[^const[ \r]+\w+[ \r]*(\=[0-9A-Za-z_ \r.,+*/^()-]+)?;]],
  [[^formula[ \r]+\w+[ \r]*\=]],
  [[^label[ \r]*""[ \r]*\=]],
}

local model_beginnings = {
  [[^(dtmc|ctmc|mdp|pta|pomdp|popta|probabilistic|nondeterministic|stochastic)([ \r]*$|[ \r]+\a)]],
  [=[^(rate|prob)[ \r]+\w+[ \r]*[=;]]=],
  [[^global[ \r]+\w+[ \r]*:]],
  [[^observable[ \r]*""[ \r]*\=]],
  [[^module[ \r]+\w+([ \r]+\w+[ \r]*:|[ \r]*\[|[ \r]*\=[ \r]*\w+[ \r]*\[)]],
  [[^(module|rewards|init|system|observables)>[^#$]*<end\1>]],
}

local property_beginnings = {
  [[^filter[ \r]*\([ \r]*[0-9A-Za-z_+&|]+[ \r]*,]],
  [=[^multi[ \r]*\([ \r]*[PR]]=],
  [[^[!( \r]*[EA][ \r]*\[]],
  -- An operator that no other language has, such as `P=? [` or `R{"time"}min>=2 [`. It may be
  -- inside an expression, as in `1 - P=? [ F "done" ]`.
  [[^\<@![0-9A-Za-z_ "(),.!&|<=>+*/-]*<[PRS](min|max)*[ \r]*(\{[^}\r]*\})?[ \r]*(min|max)*[ \r]*]]
    .. [[(\=[ \r]*\?|[<>]\=?[0-9A-Za-z_ .+*/()-]+)[ \r]*\[]],
}

local process_marks = {
  [[^(/\*|(h?var|parameter) )]],
  [[(^|\r) *#(define|assert|include|import|alphabet|assume|synthesize)]],
}

---@param code string
---@param patterns string[]
---@return boolean
local function matches_any(code, patterns)
  return vim.iter(patterns):any(function(pattern)
    return vim.regex([[\v\C]] .. pattern):match_str(code) ~= nil
  end)
end

---@param text string
---@return string
local function head_of(text)
  return vim.trim((text:sub(1, characters_examined):gsub('^\239\187\191', ''):gsub('\t', ' ')))
end

---@param head string
---@return boolean
local function begins_with_annotation(head)
  return vim.list_contains({ 'const', 'param', 'check', 'synthesize', 'expect', 'model' }, head:match('^// *@(%a+) '))
end

---@param head string
---@return string
local function code_of(head)
  local lines = {}
  for line in head:gmatch('[^\r\n]+') do
    -- Emptying the strings first hides any `//` inside them.
    lines[#lines + 1] = line:gsub('"[^"]*"', '""'):gsub('//.*', '')
  end
  return vim.trim(table.concat(lines, '\r'))
end

---@param text string
---@return boolean
function M.is_model(text)
  local head = head_of(text)
  local code = code_of(head)
  return begins_with_annotation(head) or matches_any(code, shared_declarations) or matches_any(code, model_beginnings)
end

---@param text string
---@return boolean
function M.is_properties(text)
  local head = head_of(text)
  local property = code_of(head):gsub('^""%s*:%s*', '')
  return begins_with_annotation(head)
    or matches_any(property, shared_declarations)
    or matches_any(property, property_beginnings)
end

---Whether a text is PAT's CSP#, as opposed to FDR's CSPM and to server pages.
---@param text string
---@return boolean
function M.is_processes(text)
  local head = head_of(text)
  local code = code_of(head)
  if matches_any(code, { [[^(\<|--|\{-)]] }) then
    return false
  end
  -- FDR's `;` stands between two processes, so it ends a text only while that is being typed.
  return begins_with_annotation(head)
    or matches_any(code, process_marks)
    or (vim.endswith(code, ';') and not matches_any(code, { [[<(SKIP|STOP)>]] }))
end

return M
