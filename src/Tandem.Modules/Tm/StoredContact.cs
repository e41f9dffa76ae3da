namespace Tandem.Modules.Tm;

/// <summary>
/// A target that waits for its round, in the XAVP fields that Kamailio's scripts may read and change.
/// </summary>
/// <param name="EndsRound">It is the last of those that are tried together.</param>
internal readonly record struct StoredContact(Target Target, bool EndsRound, XavpList? Attributes)
{
    private const int EndsRoundFlag = 4;

    public int Weight => Target.Q.Thousandths;

    public static StoredContact Read(Run run, Xavp xavp)
    {
        Value Field(string name) => xavp.Fields?.Find(name)?.Value ?? Value.Null;

        LocalRequests.TryFindSocket(run.Program, Field("sock").Text, out ListenSocket? socket);
        var target = new Target
        {
            Uri = Field("uri").Text,
            DestinationUri = Field("dst_uri").Text,
            Path = Field("path").Text,
            Socket = socket,
            Flags = (uint)Field("flags").Number,
            Instance = Field("instance").Text,
            Ruid = Field("ruid").Text,
            UserAgent = Field("ua").Text,
        };
        return new StoredContact(target, Field("q_flag").Number != 0, xavp.Fields?.Find("ulattrs")?.Fields);
    }

    public void Write(XavpList fields)
    {
        void PushIfAny(string name, Text text)
        {
            if (!text.IsEmpty)
            {
                fields.Push(name, text);
            }
        }

        PushIfAny("uri", Target.Uri);
        PushIfAny("dst_uri", Target.DestinationUri);
        PushIfAny("path", Target.Path);
        PushIfAny("sock", Target.Socket?.Description ?? Text.Empty);
        fields.Push("flags", Target.Flags);
        fields.Push("q_flag", EndsRound ? EndsRoundFlag : 0);
        PushIfAny("instance", Target.Instance);
        PushIfAny("ruid", Target.Ruid);
        PushIfAny("ua", Target.UserAgent);
        if (Attributes is not null)
        {
            fields.Insert(0, new Xavp("ulattrs", Value.Null, Attributes));
        }
    }
}
