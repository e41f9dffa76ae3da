namespace Tandem.Modules.Tests.Simulation;

/// <summary>The phones of one call. A callee comes to be when something is sent to its address.</summary>
internal sealed class Call
{
    private static readonly Endpoint CallerAddress = Endpoint.Parse("127.0.0.2:5070");

    private readonly List<Phone> _phones;
    private readonly Caller _caller;

    public Call(World world, int number)
    {
        World = world;
        Number = number;
        Referee = new Referee(world, number);
        _caller = new Caller(this, CallerAddress);
        _phones = [_caller];
    }

    public World World { get; }

    public int Number { get; }

    public Referee Referee { get; }

    public void Dial() => _caller.Dial();

    public Phone PhoneAt(Endpoint address)
    {
        if (_phones.Find(phone => phone.Address == address) is { } known)
        {
            return known;
        }

        _phones.Add(new Callee(this, address));
        return _phones[^1];
    }
}
