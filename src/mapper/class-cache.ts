import type { ClassPlan } from '../plan/model';

type Step<Run> = (value: unknown, run: Run) => unknown;

/** The reader or writer of each class, built once. */
export class ClassCache<Run> {
  private readonly steps = new WeakMap<ClassPlan, Step<Run>>();

  constructor(private readonly build: (plan: ClassPlan) => Step<Run>) {}

  get(plan: ClassPlan): Step<Run> {
    const known = this.steps.get(plan);
    if (known) return known;
    // A recursive class meets itself while it is being built.
    let built: Step<Run> | undefined;
    this.steps.set(plan, (value, run) => (built ?? this.get(plan))(value, run));
    try {
      built = this.build(plan);
    } finally {
      this.steps.delete(plan);
    }
    this.steps.set(plan, built);
    return built;
  }
}
