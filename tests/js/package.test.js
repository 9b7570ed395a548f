// The package as a user gets it: packed, then installed outside the checkout.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { connect as dial, createServer as listen } from 'node:net'
import { join } from 'node:path'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'

import { pdq, root, run, scratch, serve, write, writePeople } from './rig.js'

run('npm', ['pack', '--silent', '--pack-destination', scratch], join(root, 'js'))
write('package.json', '{ "type": "module" }')
run('npm', ['install', '--offline', '--no-audit', `./${readdirSync(scratch).find((name) => name.endsWith('.tgz'))}`])
const { connect, PdqError, TooManyRowsError } = await import(pathToFileURL(write('installed.js', "export * from 'gopdq'")))

const url = await serve(writePeople(), '--index', 'id', '--index', 'name')
const db = await connect(url)
const byName = 'SELECT * FROM people WHERE name = ?'

async function started(server, t) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => server.close())
  return `http://127.0.0.1:${server.address().port}`
}

test('a program queries, and ends by itself', () => {
  const program = `
    import { connect } from 'gopdq'
    const db = await connect('${url}')
    const { rows } = await db.query('${byName}', ['Smith'])
    console.log(JSON.stringify(rows))`
  assert.deepEqual(JSON.parse(run('node', ['--input-type=module', '-e', program])), [
    { id: 1, name: 'Smith', born: '1990-05-17', balance: '12345678901234567890.01' },
  ])
})

test('the types check a program', () => {
  write('typed.ts', `
    import { connect, PdqError, type Cell } from 'gopdq'
    const db = await connect('', { token: '' })
    const cell: Cell | undefined = (await db.query('', [1n, ['a']])).rows[0].id
    const name: string = (await db.query<{ name: string }>('')).rows[0].name
    // @ts-expect-error
    await db.query('', [undefined])
    // @ts-expect-error
    const odd = new PdqError('query', '').code === 'none'`)
  for (const modules of [['nodenext'], ['preserve', '--moduleResolution', 'bundler']]) {
    assert.equal(run(join(root, 'node_modules/.bin/tsc'), ['--noEmit', '--strict', '--skipDefaultLibCheck', '--target', 'es2022', '--module', ...modules, 'typed.ts']), '')
  }
})

test('numbers stay exact both ways', async () => {
  const { cells, columns } = await db.query('SELECT id, name, born, balance, balance / 4 FROM people WHERE id = ?', [2n ** 53n + 1n])
  assert.deepEqual(cells, [[9007199254740993n, 'Müller 😀', null, '-0.1', -0.025]])
  assert.deepEqual(columns.map((c) => c.type), ['integer', 'text', 'date', 'decimal', 'decimal'])
  const listed = await db.query('SELECT id FROM people WHERE id IN (?) AND born = ?', [[1, 3, 2n ** 53n], new Date('1990-05-17')])
  assert.deepEqual(listed.rows, [{ id: 1 }])
  for (const changed of [2 ** 53, NaN, undefined, {}, '\ud800', new Date(NaN)]) {
    await assert.rejects(db.query(byName, [changed]), { code: 'query' })
  }
})

test('a scan reports progress, and leaves the main thread free', async () => {
  const heard = []
  const before = performance.eventLoopUtilization()
  const { rows, stats } = await db.query('SELECT count(*) AS n WHERE born = ?', ['2000-01-01'], { scan: true, onProgress: (done) => heard.push(done) })
  assert.ok(performance.eventLoopUtilization(before).utilization < 0.5)
  assert.deepEqual([rows, stats.access], [[{ n: 8000 }], 'scan'])
  assert.deepEqual(heard, heard.toSorted())
  assert.ok(heard.length > 2 && heard.at(-1) === 1)
})

test('top finds the first of many matches', async () => {
  const last = 'SELECT id WHERE born = ? ORDER BY id DESC LIMIT 1'
  await assert.rejects(db.query(last, ['2000-01-01']), { code: 'too_many_rows', hint: /option top/ })
  assert.deepEqual((await db.query(last, ['2000-01-01'], { top: true })).rows, [{ id: 8009 }])
})

test('the server gets no constant, and the same lengths for any', async () => {
  const watch = async (name) => {
    const seen = []
    await db.query(byName, [name], { onExchange: (exchange) => seen.push(exchange) })
    assert.ok(seen.every(({ sent }) => !Buffer.from(sent).includes(name)))
    return seen.map(({ url, sent, received }) => [url, sent.length, received.length])
  }
  await watch('Jones')
  const present = await watch('Smith')
  assert.match(present.at(-1)[0], /query$/)
  assert.deepEqual(await watch('Nobody of that name'), present)
  assert.match(await db.explain(byName, ['Smith']), /The server learns/)
})

test('no connection outlasts its reply', async (t) => {
  const open = new Set()
  const relay = listen((socket) => {
    const upstream = dial(Number(new URL(url).port), '127.0.0.1')
    open.add(socket)
    socket.on('close', () => open.delete(socket)).on('error', () => {})
    socket.pipe(upstream.on('error', () => {})).pipe(socket)
  })
  const relayed = await connect(await started(relay, t))
  t.after(() => relayed.close())
  assert.equal((await relayed.query(byName, ['Smith'])).rows.length, 1)
  for (let i = 0; i < 100 && open.size > 0; i++) await sleep(20) // an idle one would stay for 4 s
  assert.equal(open.size, 0)
})

test('keys are kept in a folder, unless they must be fresh', async () => {
  const uploads = async (options) => {
    const own = await connect(url, { keyDir: join(scratch, 'keys'), ...options })
    return (await own.query(byName, ['Smith']).finally(() => own.close())).stats.keyBytes > 0
  }
  assert.deepEqual([await uploads(), await uploads(), await uploads({ freshKey: true })], [true, false, true])
})

test('a signal ends a call, and its request', async (t) => {
  const silent = createServer()
  const own = await connect(await started(silent, t))
  const aborter = new AbortController()
  const call = own.query(byName, ['Smith'], { signal: aborter.signal })
  const [, response] = await once(silent, 'request')
  aborter.abort()
  await Promise.all([assert.rejects(call, { name: 'AbortError' }), once(response, 'close')])
  await assert.rejects(own.tables({ signal: aborter.signal }), { name: 'AbortError' })
  const pending = own.tables()
  own.close()
  await assert.rejects(pending, { code: 'closed' })
})

test('errors can be told apart', async (t) => {
  await assert.rejects(db.query('SELECT nam'), (e) => e instanceof PdqError && e.code === 'query' && e.hint === 'did you mean "name"?')
  await assert.rejects(db.query('SELECT id WHERE id < 13', [], { maxRows: 2 }), (e) => {
    assert.deepEqual([e instanceof TooManyRowsError, e.code, e.matches, e.maxRows], [true, 'too_many_rows', 5, 2])
    return e.hint.includes('maxRows 8')
  })
  await assert.rejects(connect('people.csv'), { code: 'option' })
  await assert.rejects(connect(url, { key: 'not one' }), { code: 'key' })
  const moved = createServer((request, response) => response.writeHead(307, { Location: url + request.url }).end())
  await assert.rejects((await connect(await started(moved, t))).tables(), { code: 'network' })
  const busy = createServer((request, response) => response.writeHead(429).end())
  await assert.rejects((await connect(await started(busy, t), { busyWait: 0 })).tables(), { code: 'busy' })
})

test('a token and an owner\'s key open what they guard', async () => {
  run(pdq, ['encrypt', write('small.csv', 'id\n1\n2\n'), '--search', 'id', '--key', 'owner.key', '-o', 'small.pdq'])
  const guarded = await serve('small.pdq', '--token-file', write('token', 'secret'))
  const explain = async (options) => (await connect(guarded, options)).explain('SELECT id WHERE id = 2')
  await assert.rejects(explain({}), { code: 'denied', hint: 'give it in the option token' })
  await assert.rejects(explain({ token: 'secret' }), { code: 'key' })
  assert.match(await explain({ token: 'secret', key: readFileSync(join(scratch, 'owner.key'), 'utf8') }), /encrypted/)
})
