//! Tells Zed how to start `rowproof lsp`. Zed's settings alone cannot add a language server.

use zed_extension_api::{Command, Extension, LanguageServerId, Result, Worktree};

struct Rowproof;

impl Extension for Rowproof {
    fn new() -> Self {
        Rowproof
    }

    fn language_server_command(
        &mut self,
        _: &LanguageServerId,
        tree: &Worktree,
    ) -> Result<Command> {
        let command = tree.which("rowproof").ok_or("the rowproof command is not on PATH")?;
        Ok(Command { command, args: vec!["lsp".to_owned()], env: Vec::new() })
    }
}

zed_extension_api::register_extension!(Rowproof);
