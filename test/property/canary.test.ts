import { canarySuite } from '../support/canary/suite';

canarySuite('canaries');
