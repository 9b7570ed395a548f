import { run } from './engine.js'
import { databaseFiles } from './files.js'
import type { Request } from './messages.js'

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(new URL('./gopdq.wasm', import.meta.url))
  if (!response.ok) throw new Error(`${response.url} replies ${String(response.status)}`)
  if (response.headers.get('Content-Type') === 'application/wasm') return WebAssembly.compileStreaming(response)
  return WebAssembly.compile(await response.arrayBuffer())
}

const hear = run({ post: (reply) => postMessage(reply), compile, files: databaseFiles })
onmessage = (event: MessageEvent<Request>) => hear(event.data)
