using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Injection;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Variables;

namespace Tandem.Scenarios.Running;

/// <summary>
/// Admits and numbers a run's calls, and ends the run when the last has ended. Any worker may use it.
/// </summary>
internal sealed class CallRegister(ScenarioRun run)
{
    public const int MaxOpen = 1_000_000;

    private readonly Lock _lock = new();
    private readonly long _maxCalls = run.Options.Rate.MaxCalls ?? long.MaxValue;
    private readonly int _userSlots = run.Plan.Shared.CountOf(Scope.User);
    private long _secondCreated;
    private int _secondOpen;
    private int _initialised;
    private bool _isDraining;

    public CallDirectory Directory { get; } = new(run.Options.Calls.DeadCallWait, run.Host.Seed);

    /// <summary>These count the main scenario's calls.</summary>
    public long Created { get; private set; }

    public int Open { get; private set; }

    public int Peak { get; private set; }

    /// <summary>On the loops' clock.</summary>
    public long PeakAt { get; private set; }

    public bool IsClosed => _isDraining || Created >= _maxCalls;

    public User NewUser(int id) => new(id, _userSlots == 0 ? [] : new Value?[_userSlots]);

    /// <summary>Plays a scenario's <c>init</c>. As in SIPp, that uses up a call's number and its lines.</summary>
    public void Initialise(Scenario scenario) =>
        run.Conductor.BeginHere(new Call(run.Conductor, scenario, ++_initialised, "init"u8.ToArray())
        {
            IsInit = true,
            User = NewUser(0),
            Lines = TakeLines(run.Conductor.Random, user: null),
        });

    /// <summary>Makes a call and lets it begin; null if the run takes no more.</summary>
    /// <param name="here">The worker that asks.</param>
    /// <param name="id">The Call-ID that came in a message or a command, or null to make one.</param>
    public Call? Start(Worker here, Scenario scenario, byte[]? id, User? user = null, int circuit = -1)
    {
        bool isMain = ReferenceEquals(scenario, run.Plan.Main);
        long number = Admit(isMain, here.Loop.Now);
        if (number == 0)
        {
            return null;
        }

        here.TallyOf(scenario).Count(scenario.IsClient || id is null ? Counter.OutgoingCall : Counter.IncomingCall);
        var call = new Call(run.Balancer.Choose(here), scenario, number, id ?? run.CallIds.Make(number, here))
        {
            IsIdFromOutside = id is not null,
            User = user ?? (_userSlots == 0 ? null : NewUser(0)),
            Circuit = circuit,
            Lines = TakeLines(here.Random, user),
            Destination = isMain ? run.Addresses.Destination ?? default : default,
        };
        Directory.Add(call);
        call.Worker.Begin(call);
        return call;
    }

    public void Remove(Call call)
    {
        bool isMain = ReferenceEquals(call.Scenario, run.Plan.Main);
        Directory.Remove(call, isRemembered: isMain);
        lock (_lock)
        {
            Open -= isMain ? 1 : 0;
            _secondOpen -= isMain ? 0 : 1;
        }

        if (isMain)
        {
            run.Generator.OnEnded(call);
            StopIfDone();
        }
    }

    /// <summary>Takes no more calls.</summary>
    public void Drain()
    {
        lock (_lock)
        {
            _isDraining = true;
        }

        StopIfDone();
    }

    public void StopIfDone()
    {
        lock (_lock)
        {
            if (!IsClosed || Open > 0)
            {
                return;
            }
        }

        run.Stop();
    }

    private long Admit(bool isMain, long now)
    {
        lock (_lock)
        {
            if (Open + _secondOpen >= MaxOpen || (isMain && IsClosed))
            {
                return 0;
            }

            if (!isMain)
            {
                _secondOpen++;
                return ++_secondCreated;
            }

            if (++Open > Peak)
            {
                (Peak, PeakAt) = (Open, now);
            }

            return _initialised + ++Created;
        }
    }

    private int[] TakeLines(Random random, User? user)
    {
        InjectionFile[] files = run.Plan.Files.All;
        int[] lines = files.Length == 0 ? [] : new int[files.Length];
        for (int index = 0; index < files.Length; index++)
        {
            lines[index] = files[index].Take(random, user?.Id ?? 0);
        }

        return lines;
    }
}
