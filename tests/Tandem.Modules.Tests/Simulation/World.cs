using System.Text;

namespace Tandem.Modules.Tests.Simulation;

/// <summary>The clock, the dice and the bad network that lie between the server and the phones.</summary>
internal sealed class World(MemoryServer server, int seed)
{
    private const int TickMs = 5;
    private const int LostPercent = 10;
    private const int DuplicatedPercent = 5;
    private const int DelayedPercent = 5;

    // Longer than any call and all its transactions.
    private const int CallLifeMs = 180_000;

    private static readonly Endpoint Proxy = Endpoint.Parse("127.0.0.1:5060");

    // A ring with the work of each tick to come.
    private readonly Queue<Action>[] _agenda =
        [.. Enumerable.Range(0, (CallLifeMs / TickMs) + 2).Select(_ => new Queue<Action>())];

    private readonly Dictionary<int, Call> _calls = [];
    private readonly int[] _seen = new int[Enum.GetValues<Sight>().Length];
    private int _tick;

    public Random Random { get; } = new(seed);

    public List<string> Faults { get; } = [];

    public int Seen(Sight sight) => _seen[(int)sight];

    public void Note(Sight sight, bool isSeen = true) => _seen[(int)sight] += isSeen ? 1 : 0;

    public bool Chance(int percent) => Random.Next(100) < percent;

    public void After(int milliseconds, Action work) =>
        _agenda[(_tick + Math.Max(1, milliseconds / TickMs)) % _agenda.Length].Enqueue(work);

    public void Play(int calls)
    {
        for (int started = 0; started < calls || _calls.Count > 0; _tick++)
        {
            if (started < calls)
            {
                Begin(started++);
            }

            while (_agenda[_tick % _agenda.Length].TryDequeue(out Action? work))
            {
                work();
            }

            server.Advance(TimeSpan.FromMilliseconds(TickMs));
            Array.ForEach(server.TakeSent(), FromProxy);
            Note(Sight.RunsParked, server.Server.Workers[_tick % server.Server.Workers.Count].Gate.Parked > 0);
        }
    }

    public void ToProxy(Call call, Endpoint from, Packet packet) => Carry(() =>
    {
        call.Referee.Arrived(from, packet);
        server.Network.Inject(from, Proxy, Encoding.Latin1.GetBytes(packet.Text));
    });

    private void Begin(int number)
    {
        var call = new Call(this, number);
        _calls.Add(number, call);
        call.Dial();
        After(CallLifeMs, () =>
        {
            _calls.Remove(number);
            call.Referee.Close();
        });
    }

    private void FromProxy(SentDatagram sent)
    {
        var packet = new Packet(Encoding.Latin1.GetString(sent.Bytes));
        if (!_calls.TryGetValue(packet.CallNumber, out Call? call))
        {
            Faults.Add($"call {packet.CallNumber} is long over, and this is still sent:\n{packet.Text}");
            return;
        }

        call.Referee.Left(sent.To, packet);
        Carry(() => call.PhoneAt(sent.To).Receive(packet));
    }

    // Each copy takes its own time, which is what reorders them.
    private void Carry(Action deliver)
    {
        int copies = Chance(LostPercent) ? 0 : Chance(DuplicatedPercent) ? 2 : 1;
        Note(Sight.Datagram);
        Note(Sight.Lost, copies == 0);
        Note(Sight.Duplicated, copies == 2);
        for (int copy = 0; copy < copies; copy++)
        {
            bool isDelayed = Chance(DelayedPercent);
            Note(Sight.Delayed, isDelayed);
            After(Random.Next(isDelayed ? 2000 : 60), deliver);
        }
    }
}
