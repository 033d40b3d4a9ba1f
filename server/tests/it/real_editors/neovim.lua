-- Acts as a user in main.sps, and prints where Neovim goes.

local function wait(what, predicate)
  assert(vim.wait(60000, predicate, 20), "waited in vain for " .. what)
end

wait("the server", function()
  local _, client = next(vim.lsp.buf_get_clients(0))
  return client ~= nil and client.initialized
end)

local start = vim.api.nvim_get_current_buf()
vim.fn.search("and-let")
vim.lsp.buf.definition()
wait("the jump", function()
  return vim.api.nvim_get_current_buf() ~= start
end)

local name = vim.api.nvim_get_current_line():match("[^%s()]+", vim.fn.col("."))
io.stdout:write(("definition %s %s\n"):format(vim.api.nvim_buf_get_name(0), name))
