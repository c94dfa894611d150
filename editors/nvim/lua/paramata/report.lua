---Tells the user why the server refused a request, if it did.
---@param problem? lsp.ResponseError
---@return boolean is_fine
return function(problem)
  if problem then
    vim.notify(('Paramata: %s.'):format(problem.message), vim.log.levels.INFO)
  end
  return problem == nil
end
