// Times an indexed lookup in 2^20 rows from the page, from the key press to the rows:
//
//   node tests/js/page.bench.js
import assert from 'node:assert/strict'
import { randomBytes, randomInt } from 'node:crypto'

import { ask, closeBrowser, gzippedBytes, origin, settled, visit } from './browser.js'
import { serve, write } from './rig.js'

const rows = Array.from({ length: 2 ** 20 }, (_, id) => [String(id), `x${randomBytes(24).toString('hex').slice(1)}`])
const url = await serve(write('big.csv', `id,payload\n${rows.join('\n')}\n`), '--index', 'id', '--allow-origin', origin)

async function timed(work) {
  const start = performance.now()
  const result = await work()
  return [(performance.now() - start) / 1000, result]
}

/** Returns the seconds that the page reports. */
async function lookUp(page) {
  const row = rows[randomInt(rows.length)]
  await ask(page, `SELECT * WHERE id = ${row[0]}`)
  assert.deepEqual(await page.locator('#rows td').allTextContents(), row)
  return Number(/in ([\d.]+) s/.exec(await page.getByRole('status').textContent())[1])
}

const times = { 'loading the page': [], 'the first lookup': [], 'a later lookup': [], 'the first after a reload': [] }
for (let visitor = 0; visitor < 5; visitor++) {
  const [loading, page] = await timed(() => visit(url))
  times['loading the page'].push(loading)
  times['the first lookup'].push(await lookUp(page))
  for (let i = 0; i < 5; i++) times['a later lookup'].push(await lookUp(page))
  await page.reload()
  await settled(page)
  times['the first after a reload'].push(await lookUp(page))
  await page.close()
}
await closeBrowser()

console.log(`to load: ${(gzippedBytes / 1e6).toFixed(2)} MB gzipped`)
for (const [what, seconds] of Object.entries(times)) {
  seconds.sort((a, b) => a - b)
  console.log(`${what}: median ${seconds[seconds.length >> 1].toFixed(2)} s, from ${seconds[0].toFixed(2)} to ${seconds.at(-1).toFixed(2)}`)
}
