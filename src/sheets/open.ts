import type { AdviceContext } from '../advice/advice';
import { uploadOf } from '../formats/format';
import { HeaderFinder } from './header';
import type { SheetLimits, SheetOptions } from './options';
import { findRegion, type Region } from './regional/region';
import type { SheetSettings } from './sheet-rows';

/** What holds for one upload to `csv()` or `xlsx()`. */
export function settingsFor(context: AdviceContext, options: SheetOptions, limits: SheetLimits): SheetSettings {
  const details = uploadOf(context);
  const { caller, job } = details;
  const finder = new HeaderFinder(details, () => job.giveWay());
  return { caller, job, finder, limits, region: regionFor(context, options) };
}

/** A function may pass on what a client has sent. With no region, what is in doubt is refused, so nothing is misread. */
function regionFor(context: AdviceContext, { region }: SheetOptions): Region | undefined {
  const tag: unknown = typeof region === 'function' ? region(context) : region;
  if (tag === undefined || tag === null || tag === '') return undefined;
  const found = typeof tag === 'string' ? findRegion(tag.slice(0, 100)) : undefined;
  if (!found)
    uploadOf(context).caller.warn("A region function gave what is no known tag such as 'de-DE'; no region was used");
  return found;
}
