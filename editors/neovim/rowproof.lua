-- Starts rowproof's language server for the files of each project, in Neovim 0.7 or later.

if vim.fn.has("nvim-0.11") == 1 then
  vim.lsp.config("rowproof", {
    cmd = { "rowproof", "lsp" },
    filetypes = { "rust", "sql", "toml" },
    root_markers = { "rowproof.toml" },
    workspace_required = true,
  })
  vim.lsp.enable("rowproof")
  return
end

---@type table<string, integer>
local clients = {}

---@param path string
---@return string|nil folder the nearest one above the path that has a rowproof.toml
local function project_of(path)
  local folder = vim.fn.fnamemodify(path, ":h")
  if vim.fn.filereadable(folder .. "/rowproof.toml") == 1 then
    return folder
  end
  return folder ~= path and project_of(folder) or nil
end

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "rust", "sql", "toml" },
  callback = function(event)
    local root = project_of(vim.api.nvim_buf_get_name(event.buf))
    if not root then
      return
    end
    if not (clients[root] and vim.lsp.get_client_by_id(clients[root])) then
      clients[root] = vim.lsp.start_client({ name = "rowproof", cmd = { "rowproof", "lsp" }, root_dir = root })
    end
    if clients[root] then
      vim.lsp.buf_attach_client(event.buf, clients[root])
      vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
    end
  end,
})
