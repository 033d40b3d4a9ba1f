#!/usr/bin/env bash
# Installs code-server, a VS Code that runs in a browser, into .vscode-test unless it is there.
set -euo pipefail
cd "$(dirname "$0")/../.."

version=4.100.3
[[ -e .vscode-test/$version ]] && exit

# The packages' own scripts download programs. Only three native modules are needed, and they are built here
# against the headers of the installed Node.js.
npm_config_nodedir=$(node -p 'path.resolve(process.execPath, "../..")')
export npm_config_nodedir npm_config_build_from_source=true
quietly=(--ignore-scripts --no-audit --no-fund --loglevel=error)

mkdir -p .vscode-test
cd .vscode-test
echo '{ "private": true }' >package.json
npm install "${quietly[@]}" --no-package-lock "code-server@$version"
npm rebuild argon2
(
    cd node_modules/code-server/lib/vscode
    npm install "${quietly[@]}" --omit=dev
    npm rebuild @vscode/spdlog native-watchdog
)
touch "$version"
