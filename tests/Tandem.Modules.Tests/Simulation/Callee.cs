namespace Tandem.Modules.Tests.Simulation;

/// <summary>Answers, refuses, rings on or is dead, as the dice fall.</summary>
internal sealed class Callee(Call call, Endpoint address) : Phone(call, address)
{
    private const int LongestRing = 30_000;

    // The config's fr_inv_timer: an answer at that time races the server's own 408.
    private const int ServersPatience = 10_000;

    private static readonly int[] Failures = [302, 404, 407, 486, 486, 503, 603];

    private readonly bool _isDead = call.World.Chance(3);
    private Packet? _invite;
    private Packet? _final;
    private bool _isAcknowledged;
    private bool _isHungUpOn;

    protected override void OnRequest(Packet request)
    {
        switch (request.Method)
        {
            case "INVITE" when !_isDead && _invite is null:
                Ring(request);
                break;
            case "CANCEL" when !_isDead:
                bool isOurs = request.Branch == _invite?.Branch;
                Send(Reply(request, isOurs ? 200 : 481));
                if (isOurs)
                {
                    Finish(487);
                }

                break;
            case "ACK" when _final is not null && !_isAcknowledged:
                // RFC 3261 17.2.3: only the ACK of a 2xx has a branch of its own.
                _isAcknowledged = _final.IsAnswer || request.Branch == _final.Branch;
                if (_final.IsAnswer && World.Chance(50))
                {
                    World.After(World.Random.Next(1000), HangUp);
                }

                break;
        }
    }

    protected override void OnInviteReply(Packet reply) => World.Faults.Add($"a callee got:\n{reply.Text}");

    protected override void OnBye(Packet bye) => _isHungUpOn = true;

    private void Ring(Packet invite)
    {
        _invite = invite;
        Send(Reply(invite, World.Chance(30) ? 100 : 180));
        (int code, int delay) = World.Random.Next(100) switch
        {
            < 4 => (480, LongestRing),
            < 8 => (200, ServersPatience + World.Random.Next(200)),
            < 38 => (Failures[World.Random.Next(Failures.Length)], World.Random.Next(400)),
            _ => (200, World.Random.Next(400)),
        };
        World.After(delay, () => Finish(code));
    }

    // Timers G and H, and RFC 3261 13.3.1.4 for a 2xx.
    private void Finish(int code)
    {
        if (_final is null)
        {
            _final = Reply(_invite!, code);
            Repeat(_final, T2, until: () => _isAcknowledged);
        }
    }

    private void HangUp()
    {
        if (!_isHungUpOn)
        {
            Ask(InDialog("BYE", 1, _invite!, from: _final!.Value("\nTo: "), to: _invite!.Value("\nFrom: ")));
        }
    }
}
