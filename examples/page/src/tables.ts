// The list of tables, and the examples that suit them.
import type { Column, Table } from 'gopdq'

import { element, fill } from './dom.js'
import { count, quoted } from './format.js'

function traits({ type, searchable, returnable }: Column): string {
  return [type, !searchable && 'no search', !returnable && 'not returned'].filter(Boolean).join(', ')
}

export function showTables(tables: Table[], insert: (text: string) => void): void {
  const entry = (column: Column) =>
    element('li', {}, element('button', { title: 'Put this name in the query', onclick: () => insert(quoted(column.name)) },
      element('bdi', {}, column.name), ' ', element('small', {}, traits(column))))
  fill('tables', ...tables.map((table) =>
    element('div', {},
      element('h3', {}, table.name),
      element('p', {}, [count(table.rows, 'row'), table.encrypted && 'encrypted', table.twoSided && 'two-sided'].filter(Boolean).join(', ')),
      element('ul', {}, ...table.columns.map(entry)))))
}

type Example = [label: string, sql: string]

const aboutPeople: Example[] = [
  ['A name', "SELECT * FROM people WHERE name = 'Smith'"],
  ['A range', "SELECT name, city, born FROM people\nWHERE born BETWEEN '1990-01-01' AND '1990-06-30' ORDER BY born"],
  ['A pattern', "SELECT name, city, balance FROM people WHERE name LIKE 'King%'"],
  ['Totals', "SELECT count(*), avg(balance) FROM people WHERE city = 'Berlin'"],
  ['Groups', "SELECT city, count(*) FROM people WHERE fold(name) = fold('muller') GROUP BY city"],
]

const constants = { text: "'something'", integer: '1', decimal: '1', date: "'2000-01-01'" }

export function examplesFor(tables: Table[]): Example[] {
  return tables.flatMap(({ name, columns }): Example[] => {
    if (name === 'people' && columns.map((c) => c.name).join() === 'id,name,city,born,balance') return aboutPeople
    const key = columns.find((c) => c.searchable)
    return key ? [[`Look up in ${name}`, `SELECT * FROM ${quoted(name)} WHERE ${quoted(key.name)} = ${constants[key.type]}`]] : []
  })
}
