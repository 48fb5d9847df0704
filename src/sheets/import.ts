import type { Fields } from '../base/values';
import { Reading } from '../formats/format';
import type { CallerContext } from '../mapper/caller';
import { isBlank } from '../mapper/read/containers';
import type { Locator } from '../mapper/read/run';
import { Refusal } from '../messages/refusal';
import { type FoundCell, lettersOf } from './cells';
import type { Header } from './header';
import { resolveLookups } from './lookups';
import { checkSize, type SheetLimits } from './options';
import { type Dialect, valueReader } from './values';

export function isBlankCell(cell: FoundCell | undefined): boolean {
  return cell === null || cell === undefined || isBlank(cell);
}

export interface Sheet {
  readonly header: Header;
  /** The rows below the header, blank ones too. */
  readonly rows: readonly (readonly FoundCell[])[];
  readonly dialect: Dialect;
}

/** Makes a sheet's rows ready for binding. A cell that cannot be read holds its Refusal, which binding then reports. */
export async function readSheet(
  { header, rows, dialect }: Sheet,
  caller: CallerContext,
  limits: SheetLimits,
): Promise<Reading> {
  const found = await Promise.all(
    header.columns.flatMap((column, index) =>
      column
        ? valueReader(column, dialect, caller).then((read) => ({ column, index, name: column.member.name, read }))
        : [],
    ),
  );
  const objects: Fields[] = [];
  const numbers: number[] = [];
  rows.forEach((cells, position) => {
    const number = header.index + position + 2;
    // An unquoted separator has moved the cells after it.
    if (
      dialect.isText &&
      cells.length > header.columns.length &&
      !cells.slice(header.columns.length).every(isBlankCell)
    )
      throw new Refusal('file.ragged', { row: number });
    const object: Fields = {};
    let isEmpty = true;
    for (const { index, name, read } of found) {
      const cell = cells[index];
      if (isBlankCell(cell)) continue;
      isEmpty = false;
      try {
        object[name] = read(cell as FoundCell);
      } catch (refusal) {
        if (!(refusal instanceof Refusal)) throw refusal;
        object[name] = refusal;
      }
    }
    if (isEmpty) return;
    objects.push(object);
    numbers.push(number);
  });
  checkSize(objects.length, 0, limits);
  await Promise.all(found.map(({ column }) => resolveLookups(column, objects, caller)));

  const locate: Locator = ([position, name]) => {
    const row = numbers[position as number];
    const { index = -1 } = found.find((each) => each.name === name) ?? {};
    return {
      ...(row && { row }),
      ...(row && index !== -1 && { column: header.titles[index], cell: lettersOf(index) + row }),
    };
  };
  return new Reading({ value: objects }, true, locate);
}
