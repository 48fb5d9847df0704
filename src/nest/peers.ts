import { within } from '../base/options';
import { peerError } from '../base/peers';

interface Peers {
  readonly common: typeof import('@nestjs/common');
  readonly core: typeof import('@nestjs/core');
  readonly rxjs: typeof import('rxjs');
}

function load(): Peers {
  try {
    return { common: require('@nestjs/common'), core: require('@nestjs/core'), rxjs: require('rxjs') };
  } catch (error) {
    throw peerError(error, '@nestjs/common @nestjs/core @nestjs/platform-express rxjs');
  }
}

export const { common, core, rxjs }: Peers = within('express-advice/nest', load);
