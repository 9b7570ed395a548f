import { connect, type Connection, type Exchange } from 'gopdq'

import { byId, element, fill } from './dom.js'
import { count } from './format.js'
import { examplesFor, showTables } from './tables.js'
import { clearServer, showShape, showTraffic, stepAfter } from './theirs.js'
import { clearRows, showProblem, showRows, showStatus } from './yours.js'

const url = byId('url', HTMLInputElement)
const token = byId('token', HTMLInputElement)
const ask = byId('ask', HTMLFormElement)
const sql = byId('sql', HTMLTextAreaElement)
const maxRows = byId('max-rows', HTMLInputElement)
const top = byId('top', HTMLInputElement)
const run = byId('run', HTMLButtonElement)
const cancel = byId('cancel', HTMLButtonElement)
const progress = byId('progress', HTMLProgressElement)

let db: Connection | undefined
/** Aborts the work under way, of which there is at most one. */
let current = new AbortController()

/** Starts work in the place of any other. The work must not touch the page once it is aborted. */
async function begin(status: string, work: (signal: AbortSignal) => Promise<string>): Promise<void> {
  current.abort()
  current = new AbortController()
  const { signal } = current
  setBusy(true)
  showStatus(status)
  try {
    status = await work(signal)
  } catch (error) {
    if (signal.aborted) return
    showProblem(error)
    status = ''
  }
  showStatus(status)
  setBusy(false)
}

function setBusy(busy: boolean): void {
  if (!busy && document.activeElement === cancel) sql.focus()
  cancel.hidden = progress.hidden = !busy
  progress.value = 0
  run.disabled = !db
}

async function open(signal: AbortSignal): Promise<string> {
  db?.close()
  db = undefined
  for (const id of ['problem', 'tables', 'examples']) fill(id)
  const opened = await connect(url.value, { token: token.value })
  const tables = await opened.tables({ signal }).catch((error: unknown) => {
    opened.close()
    throw error
  })
  db = opened
  showTables(tables, (name) => {
    sql.setRangeText(name, sql.selectionStart, sql.selectionEnd, 'end')
    sql.focus()
  })
  const examples = examplesFor(tables)
  const pick = (text: string) => () => {
    sql.value = text
    ask.requestSubmit()
  }
  fill('examples', ...examples.map(([label, text]) => element('button', { type: 'button', onclick: pick(text) }, label)))
  sql.value ||= examples[0]?.[1] ?? ''
  return 'Ready'
}

async function query(connection: Connection, signal: AbortSignal): Promise<string> {
  clearRows()
  clearServer()
  const start = performance.now()
  const text = sql.value
  const exchanges: Exchange[] = []
  const options = {
    signal,
    maxRows: maxRows.value ? maxRows.valueAsNumber : undefined,
    top: top.checked,
    onProgress: (done: number) => (progress.value = done),
    onExchange: (exchange: Exchange) => {
      exchanges.push(exchange)
      showTraffic(exchanges)
      showStatus(stepAfter(exchange))
    },
  }
  // This fetches the schema, so it goes first: a request after the query would tell
  // the server how long the answer took to read. Its errors are left to the query, which
  // is sent even with a constant that this table refuses, lest the server notice.
  await connection.explain(text, [], options).then(showShape, () => undefined)
  const result = await connection.query(text, [], options)
  showRows(result)
  showTraffic(exchanges, true)
  const seconds = ((performance.now() - start) / 1000).toFixed(2)
  return `${result.stats.matches.toLocaleString('en')} of ${count(result.stats.rows, 'row')} matched, in ${seconds} s`
}

byId('server', HTMLFormElement).onsubmit = (event) => {
  event.preventDefault()
  void begin('Connecting…', open)
}

ask.onsubmit = (event) => {
  event.preventDefault()
  const connection = db
  if (connection) void begin('Asking…', (signal) => query(connection, signal))
}

cancel.onclick = () => {
  current.abort()
  setBusy(false)
  showStatus('Cancelled')
}

ask.onkeydown = (event) => {
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) {
    event.preventDefault()
    ask.requestSubmit()
  } else if (event.key === 'Escape' && !cancel.hidden) {
    cancel.click()
  }
}

url.value = new URLSearchParams(location.search).get('server') ?? url.value
void begin('Connecting…', open)
