-- Edits the project that ./check made, as a user would, and looks at what Neovim then shows.

---@param what string
---@param holds fun(): any
local function await(what, holds)
  assert(vim.wait(30000, function() return holds() and true end, 20), "this never happened: " .. what)
  io.stdout:write("ok: " .. what .. "\n")
end

---@param keys string
---@param flags string|nil more flags for feedkeys()
local function press(keys, flags)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "tx" .. (flags or ""), false)
end

---@param buffer integer
---@return string
local function underlined(buffer)
  return table.concat(vim.tbl_map(function(found)
    local line = vim.api.nvim_buf_get_lines(buffer, found.lnum, found.lnum + 1, true)[1]
    return line:sub(found.col + 1, found.end_col)
  end, vim.diagnostic.get(buffer)), " ")
end

---@param path string
---@return integer buffer
local function open(path)
  vim.cmd("edit " .. path)
  await("the server attaches to " .. path, function()
    local _, client = next(vim.lsp.get_clients and vim.lsp.get_clients({ bufnr = 0 }) or vim.lsp.buf_get_clients(0))
    return client and client.initialized
  end)
  return vim.api.nvim_get_current_buf()
end

---@param text string
---@return boolean
local function is_in_a_window(text)
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)
    if table.concat(lines, "\n"):find(text, 1, true) then
      return true
    end
  end
  return false
end

local function check()
  local queries = open("queries/a.sql")
  press("2G0fbcwboi<Esc>")
  await("a typo after an emoji is underlined", function() return underlined(queries) == "boi" end)

  vim.ui.select = function(items, _, choose) choose(items[1]) end
  vim.lsp.buf.code_action()
  await("the quick fix mends it", function() return is_in_a_window("a, bio FROM") and underlined(queries) == "" end)

  vim.lsp.buf.hover()
  await("hover shows the type", function() return is_in_a_window("bio: Option<String>") end)

  if vim.lsp.inlay_hint then
    vim.lsp.inlay_hint.enable(true)
    await("the return shape is hinted", function() return #vim.lsp.inlay_hint.get({ bufnr = queries }) == 1 end)
  end

  vim.lsp.buf.definition()
  await("definition opens the migration", function()
    return vim.fn.expand("%:t") == "1.sql" and vim.fn.expand("<cword>") == "bio"
  end)
  local migration = open("migrations/1.sql")
  vim.lsp.buf.references()
  await("references list the query", function() return is_in_a_window("a.sql|2") end)
  vim.cmd("cclose")

  local rust = open("src/lib.rs")
  vim.api.nvim_buf_set_lines(migration, 1, 1, true, { "ALTER TABLE users DROP name;" })
  await("an unsaved migration breaks a sql! call", function() return underlined(rust) == "name" end)

  -- Insert mode lasts until the menu is up, or it is clear that it will not come.
  local offered, looks, timer = {}, 0, (vim.uv or vim.loop).new_timer()
  timer:start(20, 20, vim.schedule_wrap(function()
    looks = looks + 1
    if timer:is_active() and (vim.fn.pumvisible() == 1 or looks == 1500) then
      timer:stop()
      offered = vim.tbl_map(function(item) return item.word end, vim.fn.complete_info().items)
      vim.api.nvim_input("<Esc>")
    end
  end))
  press("0fSwcwb<C-x><C-o>", "!")
  await("completion offers a column first", function() return offered[1] == "bio" end)

  vim.fn.writefile({ "ALTER TABLE users DROP bio;" }, "migrations/2.sql")
  await("a migration on disk breaks the query", function() return underlined(queries) == "bio" end)
end

local passed, failure = pcall(check)
io.stdout:write(passed and "passed\n" or failure .. "\n")
vim.cmd(passed and "qall!" or "cquit!")
