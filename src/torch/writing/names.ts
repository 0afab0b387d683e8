// Makes Python names from the user's, so that no text of theirs ever becomes code.

const words = (text: string): string[] => text.trim().split(/\s+/);

const KEYWORDS = words(`
  False None True and as assert async await break class continue def del elif else except finally for from global if
  import in is lambda nonlocal not or pass raise return try while with yield`);

/** What `model.py` may import from `ops.py`. */
export const HELPERS = words(`
  Layer assign batch_norm constant cumsum extreme gather kept log named pulled_back segment_sum shared_dropout trained
  truncated_normal with_gradient`);

/** What a function of `model.py` may refer to. I, O and l are among them because flake8 refuses them. */
export const GLOBALS = [
  ...HELPERS,
  ...words(`
    F I O l Model batch before_evaluation float gradients image learning_rate losses max model name nn output prepare
    reduce_gradients replica schedules self slots sum super torch update weights`),
];

/** What a `torch.nn.Module` has already, and what this project adds to it. */
export const ATTRIBUTES = words(`
  T_destination add_module apply bfloat16 buffers call_super_init children compile cpu cuda double dump_patches eval
  extra_repr float forward get_buffer get_extra_state get_parameter get_submodule half ipu load_state_dict modules
  mtia named_buffers named_children named_modules named_parameters parameters register_buffer register_module
  register_parameter requires_grad_ self set_extra_state set_submodule share_memory shared slots state_dict to to_empty
  train training type xpu zero_grad`);

/** It leaves room on a line for what stands around a name. */
const LONGEST = 42;

export class Names {
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set([...KEYWORDS, ...taken]);
  }

  /** The nearest name to `wish` that is free. */
  take(wish: string): string {
    const plain = wish.replace(/\W+/g, '_').replace(/^_+|_+$/g, '');
    const stem = (/^[a-z]/i.test(plain) ? plain : `variable${plain && '_'}${plain}`).slice(0, LONGEST);
    let name = stem;
    for (let number = 2; this.taken.has(name); number++) name = `${stem}${/\d$/.test(stem) ? '_' : ''}${number}`;
    this.taken.add(name);
    return name;
  }

  release(name: string): void {
    this.taken.delete(name);
  }

  copy(): Names {
    return new Names(this.taken);
  }
}

export const snakeCase = (name: string): string => name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toLowerCase();
