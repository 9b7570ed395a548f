import fs from 'node:fs'
import path from 'node:path'
import { parentPort } from 'node:worker_threads'

import { run } from './engine.js'

// Through these, Go reaches a keyDir.
Object.assign(globalThis, { fs, path })

const hear = run({
  post: (reply) => parentPort?.postMessage(reply),
  compile: async () => WebAssembly.compile(await fs.promises.readFile(new URL('./gopdq.wasm', import.meta.url))),
  // A connection that stayed open would close when the program ends, and so tell
  // the server how long its answer took to read.
  headers: { Connection: 'close' },
})
parentPort?.on('message', hear)
