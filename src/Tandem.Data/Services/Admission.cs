namespace Tandem.Data.Services;

/// <summary>Gives each server places and a queue of its own, so that one that hangs takes none of another's.</summary>
/// <param name="atOnce">The requests that one server is given at a time.</param>
/// <param name="perServer">Those, and the ones that wait for their turn.</param>
/// <param name="inAll">The same over all servers.</param>
internal sealed class Admission(int atOnce, int perServer, int inAll)
{
    private readonly Dictionary<string, Gate> _gates = [];
    private readonly Lock _lock = new();
    private int _users;

    public enum Outcome
    {
        /// <summary><see cref="Leave"/> must follow.</summary>
        Admitted,
        Full,
        Late,
    }

    public async ValueTask<Outcome> EnterAsync(string server, Deadline deadline)
    {
        if (Join(server) is not { } turnstile)
        {
            return Outcome.Full;
        }

        if (!await turnstile.EnterAsync(deadline))
        {
            Part(server);
            return Outcome.Late;
        }

        // Work that is begun with no time left would be done, and reported as failed.
        if (deadline.Left == TimeSpan.Zero)
        {
            Leave(server);
            return Outcome.Late;
        }

        return Outcome.Admitted;
    }

    /// <summary>Any thread may call it.</summary>
    public void Leave(string server) => Part(server).Leave();

    private Turnstile? Join(string server)
    {
        lock (_lock)
        {
            Gate gate = _gates.GetValueOrDefault(server) ?? new Gate(new Turnstile(atOnce));
            if (_users == inAll || gate.Users == perServer)
            {
                return null;
            }

            _gates[server] = gate;
            gate.Users++;
            _users++;
            return gate.Turnstile;
        }
    }

    private Turnstile Part(string server)
    {
        lock (_lock)
        {
            Gate gate = _gates[server];
            _users--;
            if (--gate.Users == 0)
            {
                _gates.Remove(server);
            }

            return gate.Turnstile;
        }
    }

    private sealed class Gate(Turnstile turnstile)
    {
        public Turnstile Turnstile => turnstile;

        public int Users { get; set; }
    }
}
