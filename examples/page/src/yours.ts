// What the user sees: rows, or why there are none.
import { type Cell, PdqError, type Result } from 'gopdq'

import { element, fill } from './dom.js'

export function showStatus(text: string): void {
  fill('status', text)
}

export function clearRows(): void {
  fill('problem')
  fill('rows')
}

export function showRows({ columns, cells, notes }: Result): void {
  const classes = columns.map(({ type }) => (type === 'integer' || type === 'decimal' ? 'number' : ''))
  const cellOf = (cell: Cell, i: number) =>
    element('td', { className: classes[i] }, element('bdi', { className: cell === null ? 'null' : '' }, String(cell ?? 'NULL')))
  const table = element('table', {},
    element('thead', {}, element('tr', {}, ...columns.map(({ name }, i) => element('th', { scope: 'col', className: classes[i] }, name)))),
    element('tbody', {}, ...cells.map((row) => element('tr', {}, ...row.map(cellOf)))))
  fill('rows',
    ...notes.map((note) => element('p', { className: 'note' }, `Note: ${note}`)),
    cells.length > 0
      ? element('div', { className: 'scroll', tabIndex: 0, role: 'region', ariaLabel: 'Rows' }, table)
      : element('p', { className: 'empty' }, 'No row matches. The server cannot tell.'))
}

export function showProblem(error: unknown): void {
  const reworded = (text: string) => text.replace(/use maxRows (\d+)/, 'allow at most $1 rows').replace('maxRows', 'the bound of').replace('the option top', '“Top rows”')
  const [first = '', ...excerpt] = (error instanceof Error ? error.message : String(error)).split('\n')
  fill('rows')
  fill('problem',
    element('strong', {}, reworded(first)),
    ...(excerpt.length > 0 ? [element('pre', {}, excerpt.join('\n'))] : []),
    ...(error instanceof PdqError && error.hint ? [element('p', {}, `Hint: ${reworded(error.hint)}`)] : []))
}
