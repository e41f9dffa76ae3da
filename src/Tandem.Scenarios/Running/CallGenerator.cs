using System.Collections.Concurrent;
using Tandem.Net;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Steps;

namespace Tandem.Scenarios.Running;

/// <summary>Starts calls, at the rate or for each free user. It runs on the conductor.</summary>
internal sealed class CallGenerator(ScenarioRun run) : TimerEntry
{
    private const int CallsInATurn = 64;

    private readonly RateOptions _options = run.Options.Rate;
    private readonly ConcurrentQueue<User> _freeUsers = new();
    private readonly Dictionary<int, User> _retiredUsers = [];
    private readonly double _callSeconds = Math.Max(
        1, run.Plan.Main.Steps.Sum(step => MillisecondsOf(step, run.Options)) / 1000);
    private long? _limit = run.Options.Rate.MaxOpen;
    private int _usersMade;
    private double _due;
    private long _countedAt = long.MaxValue;
    private int _isWaitingForRoom;
    private bool _wasFull;

    /// <summary>Calls in each period.</summary>
    public double Rate { get; private set; } = run.Options.Rate.Calls;

    public int? Users { get; private set; }

    public bool IsPaused { get; private set; }

    /// <summary>The calls that may be open at once.</summary>
    public long Limit => _limit is 0 ? CallRegister.MaxOpen : Math.Min(
        CallRegister.MaxOpen,
        _limit ?? Users ?? Math.Max(1, (long)(3 * CallsEachMillisecond * 1000 * _callSeconds)));

    private double CallsEachMillisecond => Rate / _options.Period.TotalMilliseconds;

    private EventLoop Loop => run.Conductor.Loop;

    private bool IsDue => _due >= 1 - 1e-9 && run.Plan.Main.StartsCalls;

    private bool IsHalted => IsPaused || run.IsOver || run.Calls.IsClosed || run.Channels.Connector.IsReconnecting;

    private bool HasRoom =>
        run.Calls.Open < Limit && (Users is null || !_freeUsers.IsEmpty) && run.Circuits?.IsEmpty != true;

    public void Start() => Change(() => AddUsers(_options.Users));

    public void SetRate(double rate) => Change(() => Rate = Math.Clamp(rate, 0, SippFlags.MaxRate));

    public void SetLimit(long limit) => Change(() => _limit = limit);

    public void SetUsers(int users) => Change(() => AddUsers(Math.Clamp(users, 0, SippFlags.MaxUsers)));

    public void TogglePause() => Change(() => IsPaused = !IsPaused);

    /// <summary>Whether a call has had to wait for room since this was last asked.</summary>
    public bool TakeWasFull() => Interlocked.Exchange(ref _wasFull, false);

    /// <summary>Any worker may call it.</summary>
    public void OnEnded(Call call)
    {
        if (call.User is { Id: > 0 } user)
        {
            _freeUsers.Enqueue(user);
        }

        run.Circuits?.Return(call.Circuit);
        if (Volatile.Read(ref _isWaitingForRoom) == 1 && Interlocked.Exchange(ref _isWaitingForRoom, 0) == 1)
        {
            Loop.Post(static self => ((CallGenerator)self!).Generate(), this);
        }
    }

    public void Generate()
    {
        CountDue();
        for (int started = 0; started < CallsInATurn && IsDue && HasRoom && !IsHalted; started++)
        {
            StartCall();
        }

        Loop.Timers.Cancel(this);
        if (IsHalted || !run.Plan.Main.StartsCalls)
        {
            _due = 0;
            _countedAt = long.MaxValue;
        }
        else if (IsDue && WaitsForRoom())
        {
            // Calls that found no room are not made up for later.
            _due = 1;
            _wasFull = true;
            _countedAt = long.MaxValue;
        }
        else if (IsDue || Rate > 0)
        {
            Loop.Timers.Schedule(this, IsDue ? 0 : (long)Math.Ceiling((1 - _due) / CallsEachMillisecond));
        }
    }

    protected internal override void OnTimer() => Generate();

    private static double MillisecondsOf(Step step, RunOptions options) =>
        step is PauseStep { Variable: null } pause ? pause.Length?.High ?? options.Calls.Pause.TotalMilliseconds : 0;

    // The flag goes up before the last look, so a call that ends after that look sees it.
    private bool WaitsForRoom()
    {
        Interlocked.Exchange(ref _isWaitingForRoom, 1);
        return !HasRoom;
    }

    // After a stall it makes up for one second at most.
    private void CountDue()
    {
        double most = Math.Max(2, 1000 * CallsEachMillisecond);
        double fallenDue = Math.Clamp((Loop.Now - _countedAt) * CallsEachMillisecond, 0, most);
        _due = Users is not null ? CallsInATurn + 1 : _due + fallenDue;
        _countedAt = Loop.Now;
    }

    private void Change(Action change)
    {
        CountDue();
        change();
        Generate();
    }

    private void StartCall()
    {
        User? user = null;
        if (Users is not null && _freeUsers.TryDequeue(out user) && user.Id > Users)
        {
            _retiredUsers[user.Id] = user;
            return;
        }

        _due--;
        run.Calls.Start(run.Conductor, run.Plan.Main, id: null, user, run.Circuits?.Take() ?? -1);
    }

    // SIPp gives the first call to the last user.
    private void AddUsers(int? count)
    {
        Users = count;
        for (int id = count ?? 0; id > 0; id--)
        {
            if (id > _usersMade)
            {
                _freeUsers.Enqueue(run.Calls.NewUser(id));
            }
            else if (_retiredUsers.Remove(id, out User? retired))
            {
                _freeUsers.Enqueue(retired);
            }
        }

        _usersMade = Math.Max(_usersMade, count ?? 0);
    }
}
