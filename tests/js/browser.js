// Builds the page, and serves it to a headless Chromium.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { gzipSync } from 'node:zlib'

import { chromium } from 'playwright-core'
import { build, preview } from 'vite'

import { root, scratch } from './rig.js'

const outDir = join(scratch, 'page')
const config = { root: join(root, 'examples/page'), logLevel: 'error', build: { outDir, reportCompressedSize: false } }
await build(config)
const site = await preview({ ...config, preview: { host: '127.0.0.1', port: 0 } })

export const origin = new URL(site.resolvedUrls.local[0]).origin

/** All that the page loads. */
export const gzippedBytes = ['index.html', ...readdirSync(join(outDir, 'assets')).map((name) => join('assets', name))]
  .reduce((sum, name) => sum + gzipSync(readFileSync(join(outDir, name))).length, 0)

const executablePath = process.env.CHROMIUM ?? process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium')).find(existsSync)
if (!executablePath) throw new Error('there is no chromium on the PATH; CHROMIUM names another')
const browser = await chromium.launch({ executablePath })

export async function closeBrowser() {
  await Promise.all([browser.close(), site.close()])
}

/** Returns once the page has done what it was doing. */
export async function settled(page) {
  await page.waitForFunction(() => !document.getElementById('status').textContent.endsWith('…'))
}

/** Opens the page as a new visitor would, with nothing stored. */
export async function visit(server, options) {
  const page = await browser.newPage(options)
  page.setDefaultTimeout(120_000)
  await page.goto(`${origin}/?server=${server}`)
  await settled(page)
  return page
}

export async function ask(page, sql) {
  await page.getByRole('textbox', { name: 'Query' }).fill(sql)
  await page.keyboard.press('Control+Enter')
  await settled(page)
}
