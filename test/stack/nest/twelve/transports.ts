import { ApolloDriver } from '@nestjs/apollo';
import {
  applyDecorators,
  Body,
  ClassSerializerInterceptor,
  Controller,
  Module,
  Post,
  UseInterceptors,
  UsePipes,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Args, Field, GraphQLModule, InputType, ObjectType, Query, Resolver } from '@nestjs/graphql';
import { MessagePattern, Payload, Transport } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { MessageBody, SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { Exclude } from 'class-transformer';
import { IsEmail } from 'class-validator';
import { AdviceModule } from 'express-advice/nest';

// Arguments: the microservice's port, and "remedied" if the classes are to have what the warning asks for.
const [port, state] = process.argv.slice(2);

const Remedy = () =>
  state === 'remedied'
    ? applyDecorators(UsePipes(ValidationPipe), UseInterceptors(ClassSerializerInterceptor))
    : applyDecorators();

@InputType()
class Login {
  @Field() @IsEmail() email!: string;
}

@ObjectType()
class User {
  @Field() email!: string;
  @Field({ nullable: true }) @Exclude() hash?: string;
}

const userOf = ({ email }: Login) => Object.assign(new User(), { email, hash: 'secret' });

@Resolver()
@Remedy()
class UsersResolver {
  @Query(() => User) user(@Args('login') login: Login) {
    return userOf(login);
  }
}

@WebSocketGateway({ path: '/socket' })
@Remedy()
class UsersGateway {
  @SubscribeMessage('user') user(@MessageBody() login: Login) {
    return userOf(login);
  }
}

@Controller()
@Remedy()
class UsersListener {
  @MessagePattern('user') user(@Payload() login: Login) {
    return userOf(login);
  }
}

@Controller()
class UsersController {
  @Post('users') user(@Body() login: Login) {
    return userOf(login);
  }
}

/** Its class cannot have the serializer, which would apply to the route too. */
@Controller()
class MixedController {
  @Post('mixed') route(@Body() login: Login) {
    return userOf(login);
  }

  @MessagePattern('mixed') @Remedy() message(@Payload() login: Login) {
    return userOf(login);
  }
}

@Module({
  imports: [AdviceModule.forRoot(), GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true })],
  controllers: [UsersListener, UsersController, MixedController],
  providers: [UsersResolver, UsersGateway],
})
class AppModule {}

const warnings: unknown[] = [];
const logger = { log() {}, error() {}, warn: (message: unknown) => warnings.push(message) };
const app = await NestFactory.create(AppModule, { logger, abortOnError: false });
app.useWebSocketAdapter(new WsAdapter(app));
app.connectMicroservice(
  { transport: Transport.TCP, options: { host: '127.0.0.1', port: Number(port) } },
  { inheritAppConfig: true },
);
await app.startAllMicroservices();
await app.listen(0, '127.0.0.1');
console.log(`Started ${JSON.stringify({ port: app.getHttpServer().address().port, warnings })}`);
