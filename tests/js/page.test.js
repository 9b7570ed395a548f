import assert from 'node:assert/strict'
import { after, test } from 'node:test'

import { ask, closeBrowser, gzippedBytes, origin, settled, visit } from './browser.js'
import { markup, serve, write, writePeople } from './rig.js'

after(closeBrowser)

const url = await serve(writePeople(), '--index', 'id', '--index', 'name', '--allow-origin', origin, '--token-file', write('token', 'secret'))

async function logIn(page) {
  await page.getByLabel('Token').fill('secret')
  await page.keyboard.press('Enter')
  await settled(page)
  return page
}

const cells = (page) => page.locator('#rows td').allTextContents()

test('it loads in under 4 MB', () => assert.ok(gzippedBytes < 4e6, `${gzippedBytes} bytes`))

test('it shows the tables, the rows and what the server saw, and keeps its keys', async () => {
  const page = await visit(url)
  assert.match(await page.getByRole('alert').textContent(), /needs a token/)
  await logIn(page)
  assert.deepEqual(await page.locator('#tables li').allTextContents(), ['id integer', 'name text', 'born date', 'balance decimal'])
  await ask(page, "SELECT * FROM people WHERE name = 'Smith'")
  assert.deepEqual(await cells(page), ['1', 'Smith', '1990-05-17', '12345678901234567890.01'])
  const seen = await page.locator('#theirs').textContent()
  assert.match(seen, /name = \?.*Keys, sent once[\d.]+ [kM]B.*Query and answer[\d.]+ kB[\d.]+ kB/s)
  assert.doesNotMatch(seen, /Smith/)

  await page.reload()
  await settled(page)
  await ask(await logIn(page), 'SELECT name, balance FROM people WHERE id = 3')
  assert.deepEqual(await cells(page), [markup, 'NULL'])
  assert.equal(await page.locator('#rows img').count(), 0)
  assert.doesNotMatch(await page.locator('#traffic').textContent(), /Keys/)
})

test('it finds the top rows, and names each request', async () => {
  const page = await logIn(await visit(url))
  await page.getByLabel('Top rows').check()
  await ask(page, "SELECT id WHERE born = '2000-01-01' ORDER BY balance DESC LIMIT 2")
  assert.deepEqual(await cells(page), ['8009', '8008'])
  const requests = await page.locator('#traffic tbody th').allTextContents()
  assert.deepEqual(requests, ['Public schema', 'Public expressions', 'Check of the cost', 'Keys, sent once', 'Query and answer'])
  assert.match(await page.locator('#traffic').textContent(), /Keys, sent once[\d.]+ MB/)
})

test('it works on a phone, and from the keyboard', async () => {
  const page = await logIn(await visit(url, { viewport: { width: 320, height: 640 } }))
  for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key) // past Connect and the query, to the example
  await settled(page)
  assert.equal((await cells(page))[1], 'Smith')
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320)
  await ask(page, 'SELECT nam')
  assert.match(await page.getByRole('alert').textContent(), /did you mean "name"/)
  assert.deepEqual(await cells(page), [])

  await page.getByRole('textbox', { name: 'Query' }).fill('SELECT id WHERE balance < 0')
  for (const key of ['Control+Enter', 'Escape']) await page.keyboard.press(key)
  assert.equal(await page.getByRole('status').textContent(), 'Cancelled')
})

test('it says how to allow its site', async () => {
  const page = await visit(await serve(write('other.csv', 'id\n1\n')))
  assert.ok((await page.getByRole('alert').textContent()).includes(`--allow-origin ${origin}`))
})
