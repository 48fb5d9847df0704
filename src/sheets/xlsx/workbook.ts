import { posix } from 'node:path';
import { type Archive, damaged, MOST_PARTS } from './archive';
import { CellStyles } from './number-formats';
import { OWN_APP } from './parts';
import type { Storage } from './stored-values';
import { SharedStrings } from './strings';
import { type Attributes, readXml, textsOf, unescaped } from './xml';

/** For the parts that describe a workbook, of which more than a batch is kept on the heap. */
const SMALL_PART_BYTES = 16 * 1024 * 1024;

export interface SheetPart {
  readonly name: string;
  readonly path: string;
  readonly isHidden: boolean;
}

interface Relation {
  readonly id: string | undefined;
  /** The last word of its type, which is the same in the strict and the transitional standard. */
  readonly type: string;
  readonly path: string;
}

/** What a workbook's cells need of its other parts. */
export interface Book extends Storage {
  readonly strings: SharedStrings;
  readonly styles: CellStyles;
}

/** A workbook whose small parts have been read. */
export class Workbook {
  sheets: readonly SheetPart[] = [];
  /** The unpacked size of its shared strings. */
  stringBytes = 0;
  private storage: Storage = { is1904: false, isExact: false, isUncalculated: false };
  private stringsPath: string | undefined;
  private stylesPath: string | undefined;

  private constructor(
    readonly archive: Archive,
    private readonly pause: () => Promise<void>,
  ) {}

  static async open(archive: Archive, pause: () => Promise<void>): Promise<Workbook> {
    const workbook = new Workbook(archive, pause);
    await workbook.describe();
    return workbook;
  }

  /** With `isChecked`, a part that is read to its end is held against its checksum. */
  textsOf(path: string, isChecked = true): AsyncIterable<string> {
    return textsOf(this.archive.chunksOf(path, isChecked), this.pause);
  }

  /** Reads the strings and the styles. With `holdsAll`, every row is going to be kept. */
  async load(holdsAll: boolean): Promise<Book> {
    const [strings, styles] = [new SharedStrings(this.stringBytes, holdsAll), new CellStyles()];
    if (this.stringsPath) await strings.read(this.textsOf(this.stringsPath));
    if (this.stylesPath) await styles.read(this.textsOf(this.stylesPath));
    return { ...this.storage, strings, styles };
  }

  private async describe(): Promise<void> {
    const { archive } = this;
    const roots = archive.has('_rels/.rels') ? await this.relationsOf('') : [];
    const path = roots.find(({ type }) => type === 'officeDocument')?.path ?? 'xl/workbook.xml';
    const relations = await this.relationsOf(path);
    const elements = await this.elementsOf(path, ['sheet', 'workbookPr', 'fileVersion', 'calcPr', 'workbook']);
    const named = (name: string) => elements.filter(([each]) => each === name).map(([, attributes]) => attributes);
    // A Word document is such a package too.
    if (named('workbook').length === 0) throw damaged();

    const worksheets = new Map(relations.filter(({ type }) => type === 'worksheet').map(({ id, path }) => [id, path]));
    this.sheets = named('sheet').flatMap((attributes) => {
      const id = Object.entries(attributes).find(([key]) => /(?:^|:)id$/.test(key))?.[1];
      const path = worksheets.get(id);
      const name = unescaped(attributes.name ?? '');
      return path === undefined ? [] : { name, path, isHidden: /hidden/i.test(attributes.state ?? '') };
    });
    this.storage = {
      is1904: named('workbookPr').some(({ date1904 }) => isTrue(date1904)),
      isUncalculated: named('calcPr').some(({ fullCalcOnLoad }) => isTrue(fullCalcOnLoad)),
      isExact: named('fileVersion').some(({ appName }) => appName === OWN_APP),
    };
    const partOf = (type: string) =>
      [relations.find((each) => each.type === type)?.path, posix.join(posix.dirname(path), `${type}.xml`)].find(
        (each) => each !== undefined && archive.has(each),
      );
    this.stringsPath = partOf('sharedStrings');
    this.stylesPath = partOf('styles');
    if (this.stringsPath) this.stringBytes = archive.reserve(this.stringsPath);
    if (this.stylesPath) archive.reserve(this.stylesPath, SMALL_PART_BYTES);
  }

  /** The parts that a part refers to. The package itself has the empty path. */
  private async relationsOf(owner: string): Promise<Relation[]> {
    const folder = posix.dirname(owner);
    const elements = await this.elementsOf(posix.join(folder, '_rels', `${posix.basename(owner)}.rels`), [
      'Relationship',
    ]);
    return elements.map(([, { Id: id, Type = '', Target = '' }]) => {
      const path = posix.resolve('/', folder, Target.replaceAll('\\', '/')).slice(1);
      return { id, type: Type.slice(Type.lastIndexOf('/') + 1), path: this.archive.has(path) ? path : decoded(path) };
    });
  }

  private async elementsOf(path: string, names: readonly string[]): Promise<[string, Attributes][]> {
    const elements: [string, Attributes][] = [];
    this.archive.reserve(path, SMALL_PART_BYTES);
    await readXml(this.textsOf(path), {
      open(name, attributes) {
        if (names.includes(name) && elements.push([name, attributes]) > MOST_PARTS) throw damaged();
      },
    });
    return elements;
  }
}

const isTrue = (flag: string | undefined) => flag === '1' || flag === 'true';

/** A target is a URI, in which a space is `%20`. */
function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
