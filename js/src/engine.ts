// The worker's side: it runs the Go program, and carries messages to and from it.
import './wasm_exec.js'

import type { Files } from './files.js'
import type { Reply, Request } from './messages.js'
import { Transfer } from './transfer.js'

declare const Go: new () => { importObject: WebAssembly.Imports; run(instance: WebAssembly.Instance): Promise<void> }

/** What differs between a browser and Node. */
export interface Platform {
  post: (reply: Reply) => void
  compile: () => Promise<WebAssembly.Module>
  files?: Files
  /** Added to each request. */
  headers?: Record<string, string>
}

interface Program {
  start: (id: number, call: string) => void
  abort: (id: number) => void
}

/** What the Go program calls. */
interface Host {
  ready(start: Program['start'], abort: Program['abort']): void
  reply(id: number, kind: 'result' | 'error' | 'progress', json: string): void
  send(id: number, method: string, url: string, headers: Record<string, string>, body: Uint8Array<ArrayBuffer>): Transfer
  warn(message: string): void
  describe(error: unknown): string
  files: Files | undefined
}

/** Node's fetch gives the reason as the cause. */
function describe(error: unknown): string {
  if (!(error instanceof Error)) return String(error)
  return (error.cause instanceof Error && error.cause.message) || error.message
}

/** Starts the program, and returns what takes requests for it. */
export function run({ post, compile, files, headers: added }: Platform): (request: Request) => void {
  const watched = new Set<number>()
  const crash = (error: unknown) => post({ kind: 'crash', value: describe(error) })
  const program = new Promise<Program>((resolve) => {
    const host: Host = {
      ready: (start, abort) => resolve({ start, abort }),
      reply(id, kind, json) {
        if (kind !== 'progress') watched.delete(id)
        post({ kind, id, value: JSON.parse(json) as unknown } as Reply)
      },
      send: (id, method, url, headers, body) =>
        new Transfer(method, url, { ...headers, ...added }, body, watched.has(id) ? (value) => post({ kind: 'exchange', id, value }) : undefined),
      warn: (value) => post({ kind: 'warning', value }),
      describe,
      files,
    }
    Object.assign(globalThis, { gopdqHost: host })
  })
  const go = new Go()
  compile()
    .then(async (module) => go.run(await WebAssembly.instantiate(module, go.importObject)))
    .then(() => crash('it ran out of memory, or failed'), crash)

  return (request) => {
    if (request.kind === 'start' && request.watched) watched.add(request.id)
    program.then(({ start, abort }) => (request.kind === 'start' ? start(request.id, request.call) : abort(request.id))).catch(crash)
  }
}
