// Eigen's sparse product and a Lanczos run on it, written as a careful user would, for the peer table.
#include <Eigen/Sparse>

#include <vector>

namespace {

using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Vector = Eigen::VectorXd;

struct Recurrence {
    Vector previous, current, next;
};

struct Peer {
    Matrix a;
    Vector x, y;
    std::vector<Recurrence> runs;
};

double lanczos(const Peer& peer, Recurrence& r, int steps, int checked_step) {
    r.current = peer.x / peer.x.norm();
    r.previous.setZero(peer.x.size());
    double beta = 0, checked = 0;
    for (int step = 0; step < steps; ++step) {
        r.next.noalias() = peer.a * r.current;
        r.next -= beta * r.previous;
        const double alpha = r.current.dot(r.next);
        r.next -= alpha * r.current;
        beta = r.next.norm();
        r.previous.swap(r.current);
        r.current = r.next * (1 / beta);
        checked = step == checked_step ? alpha : checked;
    }
    return checked;
}

}  // namespace

extern "C" {

Peer* peer_create(int size, const int* row_starts, const int* columns, const double* values, const double* x) {
    const Eigen::Map<const Matrix> a(size, size, row_starts[size], row_starts, columns, values);
    return new Peer{a, Eigen::Map<const Vector>(x, size), Vector(size), {}};
}

void peer_destroy(Peer* peer) { delete peer; }

double peer_product(Peer* peer, int threads) {
    Eigen::setNbThreads(threads);
    peer->y.noalias() = peer->a * peer->x;
    double sample = 0;
    for (Eigen::Index i = 0; i < peer->y.size(); i += 1 + peer->y.size() / 100) sample += std::abs(peer->y[i]);
    return sample;
}

// Runs `probes` recurrences side by side, each with `threads` threads in its product.
double peer_lanczos(Peer* peer, int steps, int checked_step, int probes, int threads) {
    Eigen::setNbThreads(threads);
    if (peer->runs.size() < static_cast<size_t>(probes)) peer->runs.resize(probes);
    if (probes == 1) return lanczos(*peer, peer->runs[0], steps, checked_step);
    double sum = 0;
#pragma omp parallel for num_threads(probes) reduction(+ : sum)
    for (int probe = 0; probe < probes; ++probe) sum += lanczos(*peer, peer->runs[probe], steps, checked_step);
    return sum / probes;
}
}
