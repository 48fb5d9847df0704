import { ClassSerializerInterceptor, ValidationPipe } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { main } from './app.js';

void main((options) => ({
  prepare(app) {
    app.useGlobalPipes(new ValidationPipe({ ...options, transform: true }));
    app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector)));
  },
}));
