import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { CLI, folderWith, ROOT } from '../support/product';

/** Does what a user would: looks at the squiggles, presses K on a name, and mends the line. */
const USER = `
  local function await(find)
    local found
    assert(vim.wait(20000, function() found = find() return found end, 10), 'waited in vain')
    return found
  end
  local ok, problem = pcall(function()
    local shown = await(function() return vim.diagnostic.get(0)[1] end)
    vim.api.nvim_win_set_cursor(0, { shown.lnum + 1, shown.end_col - 2 })
    vim.cmd('normal K')
    local float = await(function() return vim.api.nvim_list_wins()[2] end)
    local hover = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(float), 0, -1, false)
    local underlined = vim.api.nvim_get_current_line():sub(shown.col + 1, shown.end_col)
    vim.cmd('normal r0')
    await(function() return #vim.diagnostic.get(0) == 0 end)
    io.stdout:write(vim.fn.json_encode({
      underlined = underlined, message = shown.message, source = shown.source, hover = table.concat(hover, ' '),
    }))
  end)
  if not ok then io.stderr:write(problem) end
  vim.cmd('qall!')`;

const hasNeovim = !spawnSync('nvim', ['--version']).error;

describe('Neovim', () => {
  it("gets diagnostics and hover with the manual's set-up", function () {
    if (!hasNeovim) {
      console.log('\n  Skipped the Neovim test: nvim is not installed.');
      this.skip();
    }
    // The link below is no command on Windows.
    if (process.platform === 'win32') this.skip();
    const manual = readFileSync(join(ROOT, 'docs/other-editors.md'), 'utf8');
    const home = folderWith({
      'init.lua': /```lua\n([^]*?)```/.exec(manual)[1],
      'user.lua': USER,
      'a #1.sif': 'high int h;\nlow int l;\nproc main() {\n  int t := h;\n  /* 🔑 */ l := t;\n}\n',
    });
    symlinkSync(CLI, join(home, 'twinrun'));
    const folders = ['CONFIG', 'DATA', 'STATE', 'CACHE'].map((kind) => [`XDG_${kind}_HOME`, home]);
    const env = { ...process.env, ...Object.fromEntries(folders), PATH: home + delimiter + process.env.PATH };
    const args = ['--headless', '-n', '-u', 'init.lua', '-c', 'luafile user.lua', 'a #1.sif'];
    const { stdout, stderr } = spawnSync('nvim', args, { cwd: home, env, encoding: 'utf8', timeout: 50_000 });
    assert.equal(stderr, '');
    const { underlined, message, source, hover } = JSON.parse(stdout);
    assert.deepEqual([underlined, source], ['l := t;', 'twinrun']);
    assert.match(message, /high 'h'.*low 'l'/);
    assert.match(hover, /may depend on high .?h/);
  });
});
