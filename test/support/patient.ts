// Loaded before the sample, whose labels must not be lost to a database or a Redis that is only slow.
import { holdDeadlines } from './deadlines';

holdDeadlines();
