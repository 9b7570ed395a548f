// What the server saw: the query's shape, and the requests that really went to it.
import type { Exchange } from 'gopdq'

import { element, fill } from './dom.js'
import { size } from './format.js'

export function clearServer(): void {
  for (const id of ['shape', 'traffic', 'totals']) fill(id)
}

/** Marks each ?, which stands where the server got ciphertext. */
function marked(text: string): (Node | string)[] {
  return text.split(/(\?|\[up to \d+ \w+\])/).map((part, i) => (i % 2 ? element('mark', { title: 'Encrypted' }, part) : part))
}

/** Shows the text of explain: sections of a heading, then lines of a label and its text. */
export function showShape(explanation: string): void {
  const sections = explanation.trim().split('\n\n').map((section) => {
    const [heading = '', ...lines] = section.split('\n')
    const entries = lines.flatMap((line) => {
      const [label, text] = [line.slice(0, 14).trim(), line.slice(14)]
      return [element('dt', {}, label), element('dd', {}, ...marked(text))]
    })
    return element('div', {}, element('h3', {}, heading), element('dl', {}, ...entries))
  })
  fill('shape', ...sections.slice(0, 1), element('details', {}, element('summary', {}, 'What it does not learn, and the plan'), ...sections.slice(1)))
}

const purposes: Record<string, string> = {
  tables: 'Public schema',
  blobs: 'Public index',
  evaluate: 'Blinded keys',
  view: 'Public expressions',
  check: 'Check of the cost',
  keys: 'Keys, sent once',
  query: 'Query and answer',
  pieces: 'Uploading',
}

/** A long message goes in pieces, which count for the later request that names them. */
function purposeOf({ url }: Exchange, all: Exchange[] = []): string {
  const [, route = '', upload] = /\/v\d+\/(\w+)(?:\/([^/]+))?/.exec(url) ?? []
  const whole = all.find((other) => new URL(other.url).searchParams.get('pieces') === upload)
  return whole ? purposeOf(whole) : (purposes[route] ?? route)
}

/** Says what the client does after a request. Only new keys follow a check. */
export function stepAfter(exchange: Exchange): string {
  return purposeOf(exchange) === purposes.check ? 'Making keys, once for this kind of query…' : 'Asking…'
}

function total(exchanges: Exchange[], way: 'sent' | 'received'): string {
  return size(exchanges.reduce((sum, exchange) => sum + exchange[way].length, 0))
}

const sampleBytes = 96

export function showTraffic(exchanges: Exchange[], answered = false): void {
  const each = exchanges.map((exchange) => purposeOf(exchange, exchanges))
  const withPurpose = (purpose?: string) => exchanges.filter((_, i) => each[i] === purpose)
  const row = (purpose: string) => {
    const own = withPurpose(purpose)
    return element('tr', {}, element('th', { scope: 'row' }, purpose),
      element('td', { className: 'number' }, total(own, 'sent')), element('td', { className: 'number' }, total(own, 'received')))
  }
  const heads = ['Request', 'Sent', 'Received'].map((text, i) => element('th', { scope: 'col', className: i ? 'number' : '' }, text))
  const parts: Node[] = [
    element('table', {}, element('thead', {}, element('tr', {}, ...heads)), element('tbody', {}, ...[...new Set(each)].map(row))),
  ]
  const sent = withPurpose(purposes.query).findLast((exchange) => exchange.sent.length > 0)?.sent
  if (sent) {
    const sample = sent.subarray(sent.length >> 1).subarray(0, sampleBytes)
    parts.push(
      element('p', { className: 'cipher', ariaHidden: 'true' }, Array.from(sample, (byte) => byte.toString(16).padStart(2, '0')).join('')),
      element('p', { className: 'caption' }, 'Bytes from the middle of your query, as they were sent.'))
  } else if (answered) {
    parts.push(element('p', { className: 'caption' }, 'No query was sent: this index is small, so the page fetches all of it.'))
  }
  fill('traffic', ...parts)
  fill('totals', `${total(exchanges, 'sent')} sent, ${total(exchanges, 'received')} received`)
}
