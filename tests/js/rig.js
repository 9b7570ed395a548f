// What the tests of the package and of the page share.
import { execFileSync, spawn } from 'node:child_process'
import { hash } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('../..', import.meta.url))

/** A folder outside the checkout, which goes when the process ends. */
export const scratch = mkdtempSync(join(tmpdir(), 'gopdq-js-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))

export function run(command, args, cwd = scratch) {
  return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] })
}

export function write(name, text) {
  writeFileSync(join(scratch, name), text)
  return join(scratch, name)
}

export const pdq = join(scratch, 'pdq')
run('go', ['build', '-o', pdq, './cmd/pdq'], root)

/** Starts pdq serve, which runs until this process ends, and returns its URL. */
export async function serve(...args) {
  const server = spawn(pdq, ['serve', '--listen', '127.0.0.1:0', ...args], { cwd: scratch, stdio: ['ignore', 'pipe', 'pipe'] })
  process.on('exit', () => server.kill('SIGKILL'))
  let log = ''
  server.stderr.on('data', (text) => (log += text))
  const lines = createInterface({ input: server.stdout })
  const [url] = await Promise.race([once(lines, 'line'), once(server, 'close')])
  if (typeof url !== 'string') throw new Error(`pdq serve failed: ${log}`)
  for (const handle of [server, server.stdout, server.stderr]) handle.unref()
  return url
}

export const markup = '<img src=x onerror=alert(1)>'

/** Writes a table of awkward cells, with so many other rows that a client does not fetch a whole index. */
export function writePeople() {
  const others = Array.from({ length: 8000 }, (_, i) => `${i + 10},${hash('sha512', String(i))},2000-01-01,${i}.5`)
  return write('people.csv', [
    'id,name,born,balance',
    '1,Smith,1990-05-17,12345678901234567890.01',
    '9007199254740993,Müller 😀,,-0.1',
    `3,${markup},1970-01-01,`,
    ...others,
  ].join('\n'))
}
