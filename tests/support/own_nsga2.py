"""Synthetic answers to the project on NSGA-II, all right and each in another style.

Each is source text that runs after the worked solution, and redefines some of its functions.
"""

VECTORIZED = """
def tournament(rank, crowding, n, rng):
    place = np.argsort(np.lexsort([-crowding, rank]))
    pairs = rng.integers(0, len(rank), (n, 2))
    return pairs[np.arange(n), place[pairs].argmin(axis=1)]

def crossover(a, b, lower, upper, eta, rng):
    swap, rho, coin = rng.uniform(size=(3, *a.shape))
    beta = np.where(rho <= 0.5, 2 * rho, 0.5 / (1 - rho)) ** (1 / (1 + eta))
    beta = np.where(coin > 0.5, beta * np.sign(swap - 0.5), 1)
    both = [(1 - beta) * a + (1 + beta) * b, (1 + beta) * a + (1 - beta) * b]
    return np.clip(np.array(both) / 2, lower, upper)

def mutate(x, lower, upper, eta, rate, rng):
    delta = rng.choice([-1, 1], x.shape) * rng.beta(1, eta + 1, x.shape)
    return (x + rng.binomial(1, rate, x.shape) * delta * (upper - lower)).clip(lower, upper)

def rank_and_crowding(F):
    rank, crowding = ml.ranks(F), np.empty(len(F))
    for r in set(rank):
        crowding[rank == r] = ml.crowding_distance(F[rank == r])
    return rank, crowding

def select_survivors(F, n):
    rank, crowding = rank_and_crowding(F)
    return np.sort(np.lexsort([-crowding, rank])[:n])

def nsga2(evaluate, lower, upper, pop_size, generations, rng):
    X = rng.uniform(lower, upper, (pop_size, lower.size))
    F = evaluate(X)
    for _ in range(generations):
        P = X[tournament(*rank_and_crowding(F), pop_size, rng)]
        Q = np.vstack(crossover(P[::2], P[1::2], lower, upper, 15, rng))
        Q = mutate(Q, lower, upper, 20, 1 / lower.size, rng)
        keep = select_survivors(F := np.vstack([F, evaluate(Q)]), pop_size)
        X, F = np.vstack([X, Q])[keep], F[keep]
    return X, F
"""

#: Lists and `random`. No member meets itself, nothing is exchanged, and mutation is Purshouse's.
PLAIN_PYTHON = """
import random

def tournament(rank, crowding, n, rng):
    members = range(len(rank))
    return [min(random.sample(members, 2), key=lambda i: (rank[i], -crowding[i])) for _ in range(n)]

def crossover(a, b, lower, upper, eta, rng):
    one, two = list(a), list(b)
    if random.random() > 0.9:
        return one, two
    for k, (p, q, low, high) in enumerate(zip(a, b, lower, upper)):
        if random.choice([True, False]):
            u = random.random()
            beta = pow(2 * u, 1 / (eta + 1)) if u < 0.5 else pow(2 - 2 * u, -1 / (eta + 1))
            one[k] = min(max(0.5 * (p + q + beta * (p - q)), low), high)
            two[k] = min(max(0.5 * (p + q - beta * (p - q)), low), high)
    return one, two

def mutate(x, lower, upper, eta, rate, rng):
    def moved(value, low, high):
        size = 1 - random.random() ** (1 / (eta + 1))
        return value + size * (random.choice([low, high]) - value)
    return [moved(*each) if random.random() < rate else each[0] for each in zip(x, lower, upper)]

def nsga2(evaluate, lower, upper, pop_size, generations, rng):
    X = [[random.uniform(*bounds) for bounds in zip(lower, upper)] for _ in range(pop_size)]
    F = [evaluate(np.array([x]))[0] for x in X]
    for generation in range(generations):
        print("generation", generation)
        winners = tournament(*rank_and_crowding(np.array(F)), pop_size, rng)
        while winners:
            for child in crossover(X[winners.pop()], X[winners.pop()], lower, upper, 15, rng):
                X.append(mutate(child, lower, upper, 20, 1 / len(child), rng))
                F.append(evaluate(np.array(X[-1:]))[0])
        keep = select_survivors(np.array(F), pop_size)
        X, F = [X[i] for i in keep], [F[i] for i in keep]
    return X, F
"""

#: Tournaments along shuffled lists, bounded operators, and ranks kept from before the survival.
AFTER_DEB = """
def tournament(rank, crowding, n, rng):
    winners = []
    while len(winners) < n:
        for i, j in rng.permutation(len(rank))[: len(rank) // 2 * 2].reshape(-1, 2):
            one, two = (rank[i], -crowding[i]), (rank[j], -crowding[j])
            winners.append(rng.choice([i, j]) if one == two else i if one < two else j)
    return np.array(winners[:n])

def crossover(a, b, lower, upper, eta, rng):
    children = np.array([a, b])
    for k in np.flatnonzero((rng.random(len(a)) <= 0.5) & (abs(a - b) > 1e-14)):
        (low, high), u = sorted([a[k], b[k]]), rng.random()
        def spread(room):
            alpha = 2 - (1 + 2 * room / (high - low)) ** -(eta + 1)
            return (u * alpha if u <= 1 / alpha else 1 / (2 - u * alpha)) ** (1 / (eta + 1))
        steps = np.array([-spread(low - lower[k]), spread(upper[k] - high)]) * (high - low)
        children[:, k] = rng.permutation((low + high + steps) / 2)
    return tuple(children.clip(lower, upper))

def mutate(x, lower, upper, eta, rate, rng):
    u, share, power = rng.random(len(x)), (x - lower) / (upper - lower), 1 / (eta + 1)
    down = (2 * u + (1 - 2 * u) * (1 - share) ** (eta + 1)) ** power - 1
    up = 1 - (2 * (1 - u) + (2 * u - 1) * share ** (eta + 1)) ** power
    step = np.where(u < 0.5, down, up) * (upper - lower)
    return np.where(rng.random(len(x)) < rate, x + step, x).clip(lower, upper)

def nsga2(evaluate, lower, upper, pop_size, generations, rng):
    X = lower + (upper - lower) * rng.random((pop_size, lower.size))
    F = evaluate(X)
    rank, crowding = rank_and_crowding(F)
    for _ in range(generations):
        Q = []
        while len(Q) < pop_size:
            pair = X[tournament(rank, crowding, 2, rng)]
            pair = crossover(*pair, lower, upper, 20, rng) if rng.random() < 0.9 else pair
            Q += [mutate(x, lower, upper, 20, 1 / lower.size, rng) for x in pair]
        X, F = np.concatenate([Q, X]), np.concatenate([evaluate(np.array(Q)), F])
        rank, crowding = rank_and_crowding(F)
        keep = select_survivors(F, pop_size)
        X, F, rank, crowding = X[keep], F[keep], rank[keep], crowding[keep]
    return X, F
"""

#: numpy's global state, other names for the parameters, defaults, and a decorator.
GLOBAL_STATE = """
import functools

calls = []

def counted(function):
    @functools.wraps(function)
    def wrapper(*args, **options):
        calls.append(function.__name__)
        return function(*args, **options)
    return wrapper

@counted
def tournament(fronts, room, k, rng=None):
    i, j = np.random.randint(len(fronts), size=(2, k))
    return np.where(np.where(fronts[i] == fronts[j], room[i] >= room[j], fronts[i] < fronts[j]), i, j)

def crossover(p1, p2, lo, hi, eta_c=15, rng=None, share=0.5):
    u = np.random.rand(len(p1))
    beta = np.where(u < 0.5, 2 * u, 1 / (2 - 2 * u)) ** (1 / (eta_c + 1))
    beta[np.random.rand(len(p1)) > share] = 1
    beta *= np.random.choice([-1, 1], len(p1))
    return [np.clip((p1 + p2 + side * beta * (p1 - p2)) / 2, lo, hi) for side in (1, -1)]

def mutate(x, lo, hi, eta_m=20, pm=None, rng=None):
    y, hit = x.copy(), np.random.rand(len(x)) < (pm or 1 / len(x))
    u = np.random.uniform(-1, 1, hit.sum())
    y[hit] += np.sign(u) * (1 - abs(u) ** (1 / (eta_m + 1))) * (hi - lo)[hit]
    return np.minimum(np.maximum(y, lo), hi)

def offspring(parents, lo, hi):
    pairs = [crossover(a, b, hi=hi, lo=lo, share=0.5) for a, b in zip(*np.split(parents, 2))]
    return np.array([mutate(child, lo, hi, eta_m=20) for child in np.vstack(pairs)])

def nsga2(f, lo, hi, N, T, rng):
    P = np.random.uniform(lo, hi, (N, len(lo)))
    for t in range(T):
        rank, crowding = rank_and_crowding(f(P))
        R = np.vstack([P, offspring(P[tournament(room=crowding, fronts=rank, k=N)], lo, hi)])
        P = R[select_survivors(F=f(R), n=N)]
    return P, f(P)
"""

#: The stages are held in defaults, a dict and a partial, and the population in an object.
OWN_STATE = """
from functools import partial

OPERATORS = {"cross": crossover, "mutate": partial(mutate, eta=20)}

class Search:
    measure = staticmethod(rank_and_crowding)

    def __init__(self, X, evaluate, survive=select_survivors):
        self.evaluate, self.survive, self.size, self.history = evaluate, survive, len(X), []
        self.keep_best(X, evaluate(X))

    def keep_best(self, X, F):
        best = self.survive(F, self.size)[::-1]
        self.X, self.F = X[best], F[best]
        self.history.append(self.measure(self.F))

    def step(self, box, rng, select=tournament):
        mates = self.X[[select(*self.history[-1], 1, rng)[0] for _ in self.X]]
        for i in range(0, self.size, 2):
            mates[i : i + 2] = OPERATORS["cross"](mates[i], mates[i + 1], *box, 15.0, rng)
        for x in mates:
            x[:] = OPERATORS["mutate"](x, *box, rate=1 / x.size, rng=rng)
        self.keep_best(np.r_[self.X, mates], np.r_[self.F, self.evaluate(mates)])

def nsga2(evaluate, lower, upper, pop_size, generations, rng):
    search = Search(np.array([rng.uniform(lower, upper) for _ in range(pop_size)]), evaluate)
    for child_rng in rng.spawn(generations):
        search.step((lower, upper), child_rng)
    return search.X, search.F
"""

STYLES = {
    "vectorized": VECTORIZED,
    "plain python": PLAIN_PYTHON,
    "after Deb": AFTER_DEB,
    "global state": GLOBAL_STATE,
    "own state": OWN_STATE,
}
