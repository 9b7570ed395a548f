// Builds Go's client into dist/, with the script of Go's own that runs it.
import { execFileSync } from 'node:child_process'
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

function go(...args) {
  const env = { ...process.env, GOOS: 'js', GOARCH: 'wasm' }
  try {
    return execFileSync('go', args, { env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim()
  } catch (error) {
    if (error.code === 'ENOENT') console.error('gopdq: building needs Go, and there is no go on the PATH')
    process.exit(1)
  }
}

rmSync('dist', { recursive: true, force: true })
mkdirSync('dist')
go('build', '-trimpath', '-buildvcs=false', '-ldflags=-s -w', '-o', 'dist/gopdq.wasm', './wasm')
// Not a copy, which would be read-only where Go comes from the module cache.
writeFileSync('dist/wasm_exec.js', readFileSync(join(go('env', 'GOROOT'), 'lib/wasm/wasm_exec.js')))
copyFileSync('../LICENSE', 'dist/LICENSE')
