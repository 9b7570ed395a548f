// Asks the proxy at a URL through npm's pg, and prints ok.
import assert from 'node:assert/strict'

import pg from 'pg'

const client = new pg.Client(process.argv[2])
await client.connect()
const row = { id: '9007199254740993', name: "O'Brien \\ é", born: new Date(1990, 4, 17), balance: '12345678901234567890.01' }
const found = await client.query('SELECT * FROM people WHERE id = $1 AND name = $2 AND born = $3 AND balance = $4', Object.values(row))
assert.deepEqual(found.rows, [row])
const listed = await client.query({ name: 'listed', text: 'SELECT name FROM people WHERE id = ANY($1)', values: [[1, 3]] })
assert.deepEqual(listed.rows, [{ name: 'Smith' }, { name: 'Jones' }])
await assert.rejects(client.query('SELECT nam FROM people WHERE id = $1', [1]), { code: '42703', hint: 'did you mean "name"?' })
await client.end()
console.log('ok')
